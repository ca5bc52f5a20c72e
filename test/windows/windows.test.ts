/** Weft with Node for Windows. On Linux it runs under Wine, which has no Python for Windows. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { textOf } from '../../core/model/names';
import { tryPort } from '../../main/attach/portable/ports';
import { loadTrace } from '../../main/trace-file';
import { onPath, ROOT } from '../support/needs';
import { sound } from '../support/trace';
import { lacksWindows, useWindows } from './wine';

const ARGS = ['a b', '', 'c&d|e>f', 'g"h', '"&calc', '(i)^', 'j\\', 'k\\"l', 'é'];

describe.skipIf(lacksWindows)('on Windows', { timeout: 180_000 }, () => {
  const { file, start, weft, kill } = useWindows();
  const SERVICE = file('service.mjs').there;
  const end = (name: string) => writeFileSync(file(name).here, '');

  /** Waits until the trace, which may still grow, blames the hog and has samples. */
  async function expectWholeAnswer(name: string): Promise<void> {
    const answer = async () => {
      const model = await loadTrace(file(name).here);
      const { periodic, findings } = toReport(model, analyse(model));
      const frames = [...model.frames.file].map((each) => textOf(model, each));
      return {
        culprits: periodic
          .find((each) => each.name === 'heartbeat')
          ?.causes.map(({ culprit }) => culprit),
        site: findings.find(({ summary }) => summary.includes('hog'))?.site,
        files: [...new Set(frames.filter((each) => each.includes('service')))],
        sampled: analyse(model).lines.length > 0,
      };
    };
    await expect.poll(answer, { timeout: 60_000, interval: 500 }).toEqual({
      culprits: expect.arrayContaining(['hog']),
      site: expect.stringContaining(`${SERVICE}:`),
      files: [SERVICE],
      sampled: true,
    });
  }

  test.for(['20', '22'])(
    'Node %s is recorded with the addon, and outlives a killed Weft',
    async (node) => {
      const [trace, flag] = [`${node}.weft`, `end-${node}`];
      const tell = `--require "${file('tell.cjs').there.replaceAll('\\', '/')}"`;
      writeFileSync(
        file('tell.cjs').here,
        "if (process.argv[2] === 'record') console.log('weft', process.pid)",
      );
      const run = weft(['record', '-o', file(trace).there, 'node', SERVICE, file(flag).there], {
        node,
        env: { NODE_OPTIONS: tell },
      });
      await run.printed(/ready/);
      await expectWholeAnswer(trace);
      await kill((await run.printed(/weft (\d+)/))[1]);
      await run.status;
      end(flag);
      await run.printed(/ends with/);
      expect(sound(await loadTrace(file(trace).here)).info.warnings.join()).not.toContain('addon');
    },
  );

  test('npm run dev runs through its .cmd file, with the status of the program', async () => {
    const npm = join(
      dirname(realpathSync(onPath('npm.cmd', 'npm')!)),
      process.platform === 'win32' ? 'node_modules/npm' : '..',
    );
    cpSync(npm, file('node-22/node_modules/npm').here, { recursive: true });
    for (const name of ['npm', 'npm.cmd'])
      copyFileSync(join(npm, 'bin', name), file(`node-22/${name}`).here);
    writeFileSync(
      file('package.json').here,
      JSON.stringify({ scripts: { dev: 'node arguments.cjs' } }),
    );
    const env = { npm_config_update_notifier: 'false' };
    const run = weft(
      [
        'record',
        '-o',
        file('npm.weft').there,
        'npm',
        '--prefix',
        file('.').there,
        'run',
        'dev',
        '--',
        'x',
      ],
      { env },
    );
    expect([await run.status, run.output()]).toEqual([7, expect.stringContaining('["x"]')]);
    expect(run.output()).toContain(`weft open "${file('npm.weft').there}"`);
    const { processes } = sound(await loadTrace(file('npm.weft').here));
    expect(processes.map(({ name }) => name)).toContain('arguments.cjs');
  });

  test('arguments reach a program and a .cmd file unchanged, and a missing one gives 127', async () => {
    writeFileSync(file('node-22/shim.cmd').here, `@node "${file('arguments.cjs').there}" %*\r\n`);
    const runs = [
      [
        ['node', file('arguments.cjs').there],
        [...ARGS, '%OS%', 'm\nn'],
      ],
      // Wine's cmd expands variables a second time, which that of Windows does not.
      [['shim'], [...ARGS, ...(process.platform === 'win32' ? ['100%', '%OS%'] : [])]],
    ];
    for (const [command, args] of runs) {
      const run = weft(['record', '-o', file('arguments.weft').there, ...command, ...args]);
      expect([await run.status, run.output().split('\n')[0]]).toEqual([7, JSON.stringify(args)]);
    }
    expect(await weft(['record', '-o', file('none.weft').there, 'no-such-program']).status).toBe(
      127,
    );
  });

  test('a command from the Record dialog keeps its quotes', async () => {
    const contents = `
      import { commandOf } from './main/host/command-line';
      import { Program } from './main/host/program';
      Program.start(commandOf(process.argv[2]), { output: process.argv[3] }).then(async (program) => {
        await program.recording.saved;
        console.log(program.output);
      });`;
    const outfile = file('weft/dist/dialog.cjs');
    const define = { 'import.meta.dirname': '__dirname' };
    buildSync({
      stdin: { contents, resolveDir: ROOT },
      bundle: true,
      platform: 'node',
      define,
      outfile: outfile.here,
    });
    const line = `"${file('node-22/node.exe').there}" "${file('arguments.cjs').there}" "a b" "c&d"`;
    const run = start([outfile.there, line, file('dialog.weft').there]);
    await run.status;
    expect(run.output().trim()).toBe('["a b","c&d"]');
  });

  test('ps lists Node, and attach gets in and leaves it as it was', async () => {
    const service = start([
      `--inspect-port=${await tryPort(0)}`,
      SERVICE,
      file('end-attached').there,
    ]);
    const [, pid] = await service.printed(/ready (\d+)/);
    const ps = weft(['ps']);
    await ps.status;
    expect(ps.output()).toMatch(new RegExp(`^ *${pid} .* Node \\d\\d\\.\\d+.*service\\.mjs`, 'm'));
    const brief = weft(['attach', pid, '--duration=0.3', '-o', file('brief.weft').there]);
    expect([await brief.status, brief.output()]).toEqual([0, expect.stringContaining('saved')]);

    const attach = weft(['attach', pid, '-o', file('attached.weft').there]);
    await attach.printed(/attached to/);
    await expectWholeAnswer('attached.weft');
    end('end-attached');
    expect([await service.status, await attach.status]).toEqual([7, 0]);
    expect(service.output()).toContain('ends with the inspector shut');
    expect(sound(await loadTrace(file('attached.weft').here)).info.title).toBe('node service.mjs');
  });

  test('what only has the name of Node is left alone, and an older Python is told why', async () => {
    mkdirSync(file('other').here);
    const compiler = onPath('x86_64-w64-mingw32-gcc') ?? 'gcc';
    execFileSync(compiler, [file('stand-in.c').here, '-o', file('other/node.exe').here]);
    execFileSync(compiler, [
      '-shared',
      file('stand-in.c').here,
      '-o',
      file('other/python313.dll').here,
    ]);
    copyFileSync(file('other/node.exe').here, file('other/python.exe').here);
    const cases = [
      [['other/node.exe'], 'it runs node.exe, which is not known to be Node'],
      [
        ['other/python.exe', 'other/python313.dll'],
        'on Windows only Python 3.14 and later let Weft in, and this is Python 3.13',
      ],
    ] as const;
    for (const [words, cause] of cases) {
      const launch =
        'child_process.spawnSync(process.argv[1], process.argv.slice(2), { stdio: "inherit" })';
      const [, pid] = await start(['-e', launch, ...words.map((word) => file(word).there)]).printed(
        /ready (\d+)/,
      );
      const attach = weft(['attach', pid, '-o', file('refused.weft').there]);
      expect([await attach.status, attach.output()]).toEqual([2, expect.stringContaining(cause)]);
      expect([await kill(pid), existsSync(file('refused.weft').here)]).toEqual([0, false]);
    }
  });

  test('a trace, the output and the status come through --via', async () => {
    const far = `--remote-weft=node "${file('weft/dist/cli.cjs').there}"`;
    const command = ['node', file('arguments.cjs').there, 'a b'];
    const run = weft(['record', '--via=cmd /c', far, '-o', file('via.weft').there, ...command]);
    expect([await run.status, run.output()]).toEqual([7, expect.stringContaining('["a b"]')]);
    expect(sound(await loadTrace(file('via.weft').here)).info.title).toBe('node arguments.cjs');
  });

  test("doctor gives Windows' reasons", async () => {
    const doctor = weft(['doctor']);
    expect(await doctor.status).toBe(0);
    expect(doctor.output()).toMatch(/^yes +Record Node[^]*^yes +Attach to Node[^]*on Windows, /m);
    expect(doctor.output()).not.toMatch(/Linux|sudo|\/proc|ptrace|python3/);
  });
});
