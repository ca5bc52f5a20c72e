/** Runs the built Weft with Node for Windows: under Wine, or on Windows as it is. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, vi } from 'vitest';
import { findPart, NODE_ADDON, WINDOWS_HELPER } from '../../main/native-parts';
import { findCached, lacks, onPath, ROOT } from '../support/needs';
import { scratch } from '../support/weft';

const IS_WINDOWS = process.platform === 'win32';
const findNode = (major: string) =>
  IS_WINDOWS ? process.execPath : findCached(`node-win-${major}`, 'bin', 'node.exe');
const isBuilt = [NODE_ADDON, WINDOWS_HELPER].every((part) => 'path' in findPart(part, 'win32-x64'));

export const lacksWindows = lacks(
  'Wine, Node for Windows and a build with --systems=win32-x64',
  (IS_WINDOWS || onPath('wine')) && findNode('20') && findNode('22') && isBuilt,
);

export interface Running {
  /** Both of its outputs so far. */
  output(): string;
  printed(pattern: RegExp): Promise<RegExpExecArray>;
  readonly status: Promise<number | null>;
}

export interface Windows {
  /** A file in the working folder, as the test sees it and as a Windows program does. */
  file(name: string): { here: string; there: string };
  start(args: readonly string[], options?: { node?: string; env?: NodeJS.ProcessEnv }): Running;
  weft: Windows['start'];
  /** Ends a process that the test started, by its Windows id. */
  kill(pid: number | string): Promise<unknown>;
}

/** Making it takes seconds and 700 MB, so it is kept. */
const PREFIX = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'weft-test', 'wine');
const WINE_ENV = {
  WINEPREFIX: PREFIX,
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
  DISPLAY: '',
};

export function useWindows(): Windows {
  const folder = scratch();
  // On drive C, where the machine's own /proc does not show through, and with a space in its name.
  const name = `a ${basename(dirname(folder))}`;
  const link = join(PREFIX, 'drive_c', name);
  const home = IS_WINDOWS ? fs.realpathSync.native(folder) : `C:\\${name}`;
  const file = (path: string) => ({
    here: join(folder, path),
    there: `${home}\\${path.replaceAll('/', '\\')}`,
  });
  let count = 0;

  const start: Windows['start'] = (args, { node = '22', env } = {}) => {
    // Under Wine, Node's standard streams must be files.
    const log = join(folder, `${++count}.log`);
    const descriptor = fs.openSync(log, 'a');
    const command = [...(IS_WINDOWS ? [] : ['wine']), file(`node-${node}/node.exe`).there, ...args];
    const path = file(`node-${node}`).there;
    const child = spawn(command[0], command.slice(1), {
      cwd: IS_WINDOWS ? home : join(PREFIX, 'drive_c'),
      env: {
        ...process.env,
        ...(IS_WINDOWS ? { PATH: `${path};${process.env.PATH}` } : { ...WINE_ENV, WINEPATH: path }),
        ...env,
      },
      stdio: ['ignore', descriptor, descriptor],
    });
    fs.closeSync(descriptor);
    const output = () => fs.readFileSync(log, 'utf8').replaceAll('\r', '');
    const look = (pattern: RegExp) =>
      pattern.exec(output()) ?? Promise.reject(new Error(`No ${pattern} in: ${output()}`));
    return {
      output,
      printed: (pattern) => vi.waitFor(() => look(pattern), { timeout: 80_000, interval: 100 }),
      status: once(child, 'exit').then(([status]) => status),
    };
  };

  const wine = (...args: string[]) =>
    promisify(execFile)(args[0], args.slice(1), { env: { ...process.env, ...WINE_ENV } });

  beforeAll(async () => {
    fs.cpSync(join(import.meta.dirname, 'programs'), folder, { recursive: true });
    fs.cpSync(join(ROOT, 'dist'), file('weft/dist').here, { recursive: true });
    for (const major of ['20', '22']) {
      fs.mkdirSync(file(`node-${major}`).here);
      (IS_WINDOWS ? fs.copyFileSync : fs.symlinkSync)(
        findNode(major)!,
        file(`node-${major}/node.exe`).here,
      );
    }
    if (IS_WINDOWS) return;
    fs.mkdirSync(PREFIX, { recursive: true });
    // It stays between the commands, each of which would otherwise start Windows' services anew.
    await once(
      spawn('wineserver', ['-p20'], { env: { ...process.env, ...WINE_ENV }, stdio: 'ignore' }),
      'exit',
    );
    await once(
      spawn('wine', ['winecfg', '-v', 'win10'], {
        env: { ...process.env, ...WINE_ENV },
        stdio: 'ignore',
      }),
      'exit',
    );
    fs.symlinkSync(folder, link);
  }, 240_000);
  afterAll(async () => {
    if (IS_WINDOWS) return;
    fs.rmSync(link, { force: true });
    await wine('wineserver', '-k').catch(() => {});
  });

  return {
    file,
    start,
    weft: (args, options) => start([file('weft/dist/cli.cjs').there, ...args], options),
    kill: (pid) => start(['-e', `process.kill(${pid})`]).status,
  };
}
