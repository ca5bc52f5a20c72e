/** The first `weft open`, with a small script in the place of Electron's binary. */
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, readlinkSync, statSync, writeFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { archiveName, RELEASE_FILE } from '../../main/desktop/electron-binary';
import { WINDOW_SHOWN } from '../../main/desktop/handshake';
import { THIS_SYSTEM } from '../../main/native-parts';
import manifest from '../../package.json';
import { lacks, onPath, ROOT } from '../support/needs';
import { scratch, start } from '../support/weft';
import { listen, proxyTo, sending, VERSION, weftThatTrusts } from './mirror';

const withMode = (mode: number) => ({ os: 3, attrs: mode << 16 });
const ARCHIVE = zipSync({
  electron: [Buffer.from(`#!/bin/sh\necho '${WINDOW_SHOWN}'`), withMode(0o104755)],
  'locales/en.pak': [randomBytes(300_000), withMode(0o100644)],
  current: [Buffer.from('locales'), withMode(0o120755)],
});
const PATH = `/v${VERSION}/${archiveName(VERSION, THIS_SYSTEM)}`;
const INSTALLED = `electron-${VERSION}-${THIS_SYSTEM}`;
const WEFT = weftThatTrusts(ARCHIVE);

/** A new user, whose mirror answers with `answer`. */
async function newUser(answer = sending(ARCHIVE)) {
  const asked: string[] = [];
  const host = await listen(
    http.createServer((request, response) => {
      asked.push(`${request.url} ${request.headers.range ?? ''}`.trim());
      user.answer(request, response);
    }),
  );
  const home = scratch();
  const cache = join(home, '.cache', 'weft');
  const usual = { HOME: home, DISPLAY: 'unused', BROWSER: 'true', PATH: process.env.PATH };
  const begin = (env: NodeJS.ProcessEnv = {}, command = [...WEFT, 'open']) => {
    const weft = start(command, { env: { ...usual, ELECTRON_MIRROR: `http://${host}`, ...env } });
    onTestFinished(() => void weft.child.kill());
    return weft;
  };
  const user = {
    answer,
    asked,
    host,
    cache,
    begin,
    async opens(env?: NodeJS.ProcessEnv): Promise<string> {
      const weft = begin(env);
      weft.printed(/the viewer is at/).then(
        () => weft.child.kill('SIGKILL'),
        () => {},
      );
      const { status, stderr } = await weft.finished;
      expect(status, stderr).toBe(0);
      return stderr;
    },
    async fallsBack(env?: NodeJS.ProcessEnv): Promise<string> {
      const weft = begin(env);
      const [, cause] = await weft.printed(/weft: (.*); using the browser instead\n.*viewer is at/);
      weft.child.kill();
      const { stderr } = await weft.finished;
      expect(stderr).not.toContain('secret');
      return cause;
    },
  };
  return user;
}

test('the package depends on nothing, and carries the checksums of the Electron that it pins', () => {
  expect(Object.keys(manifest).filter((key) => /dependencies/i.test(key))).toEqual([
    'devDependencies',
  ]);
  const read = (...path: string[]) => JSON.parse(readFileSync(join(ROOT, ...path), 'utf8'));
  const { version, sha256 } = read('dist', RELEASE_FILE);
  expect(version).toBe(read('package-lock.json').packages['node_modules/electron'].version);
  expect(Object.values(sha256)).toEqual(Array(6).fill(expect.stringMatching(/^[\da-f]{64}$/)));
});

describe.runIf(process.platform === 'linux')('the first window', () => {
  test('announces the download and unpacks it, and the second needs no network', async () => {
    const user = await newUser();
    expect(await user.opens()).toBe(
      `weft: downloading Electron ${VERSION} from ${user.host} into ${user.cache}, this once; --browser does without it\n`,
    );
    expect(readdirSync(user.cache)).toEqual([INSTALLED]);
    expect(statSync(join(user.cache, INSTALLED, 'electron')).mode & 0o7100).toBe(0o100);
    expect(readlinkSync(join(user.cache, INSTALLED, 'current'))).toBe('locales');
    expect(await user.opens()).toBe('');
    expect(user.asked).toEqual([PATH]);
  });

  test.skipIf(lacks('script', onPath('script')))('draws a bar in a terminal', async () => {
    const user = await newUser();
    const inTerminal = ['script', '-qec', `${WEFT.join(' ')} open`, '/dev/null'];
    const { stdout } = await user.begin({}, inTerminal).finished;
    expect(stdout).toMatch(/\[#+-+] \d+% of 3\d\d kB[^]*\[#+] 100% of/);
  });

  test('is not fetched for a browser, or by doctor', async () => {
    const user = await newUser();
    await user.begin({}, [...WEFT, 'open', '--browser']).printed(/the viewer is at/);
    const { stdout } = await user.begin({ PATH: '' }, [...WEFT, 'doctor']).finished;
    expect(stdout).toMatch(/^partly +Open a desktop window +.*downloads Electron/m);
    expect(user.asked).toEqual([]);
  });

  test('follows a redirection, from a mirror with folders of its own', async () => {
    const user = await newUser((request, response) =>
      request.url === '/blob'
        ? sending(ARCHIVE)(request, response)
        : response.writeHead(302, { Location: '/blob' }).end(),
    );
    await user.opens({ ELECTRON_CUSTOM_DIR: 'all/{{ version }}' });
    expect(user.asked).toEqual([PATH.replace('/v', '/all/'), '/blob']);
  });

  test('carries on where a connection broke', async () => {
    const user = await newUser(sending(ARCHIVE, 200_000));
    await user.opens();
    expect(user.asked[0]).toBe(PATH);
    expect(user.asked[1]).toMatch(/ bytes=[1-9]\d+-$/);
  });

  test.each([
    ['carries on', false, 1],
    ['starts again, if that part is damaged,', true, 2],
  ])('%s after a Weft that was killed', async (_how, isDamaged, requests) => {
    const user = await newUser(sending(ARCHIVE, 1000, 'hang'));
    const first = user.begin();
    const part = join(user.cache, `${INSTALLED}.part-${first.child.pid}`, PATH.split('/')[2]);
    await vi.waitFor(() => expect(statSync(part).size).toBe(1000), { timeout: 15_000 });
    first.child.kill('SIGKILL');
    await first.finished;
    if (isDamaged) writeFileSync(part, Buffer.alloc(1000));
    user.answer = sending(ARCHIVE);
    await user.opens();
    expect(user.asked.slice(1)).toEqual([`${PATH} bytes=1000-`, PATH].slice(0, requests));
    expect(readdirSync(user.cache)).toEqual([INSTALLED]);
  });

  test('may be opened twice at once', async () => {
    const held: Parameters<http.RequestListener>[] = [];
    const user = await newUser((...exchange) => {
      if (held.push(exchange) === 2) for (const each of held) sending(ARCHIVE)(...each);
    });
    await Promise.all([user.opens(), user.opens()]);
    expect(readdirSync(user.cache)).toEqual([INSTALLED]);
  });

  test('runs nothing that fails its checksum, and keeps none of it', async () => {
    const user = await newUser(sending(ARCHIVE.with(1000, ARCHIVE[1000] ^ 1)));
    expect(await user.fallsBack()).toContain('does not match its checksum');
    expect(readdirSync(user.cache, { recursive: true })).toEqual([
      expect.stringContaining('.part-'),
    ]);
    expect(user.asked).toEqual([PATH]);
  });

  test('says why it uses the browser instead', async () => {
    const user = await newUser((_request, response) => response.writeHead(404).end());
    const failed = (why: string) => `Electron could not be downloaded (${why})`;
    expect(await user.fallsBack({ ELECTRON_MIRROR: `http://me:secret@${user.host}/` })).toBe(
      failed(`${user.host}: 404 Not Found`),
    );
    user.answer = (request, response) => response.writeHead(302, { Location: request.url }).end();
    expect(await user.fallsBack()).toBe(failed(`${user.host}: too many redirections`));
    user.answer = (_request, response) => response.destroy();
    expect(await user.fallsBack()).toBe(failed(`${user.host}: the connection broke`));
    expect(await user.fallsBack({ ELECTRON_MIRROR: 'ftp://x' })).toContain(
      'ELECTRON_MIRROR is not',
    );
    expect(await user.fallsBack({ XDG_CACHE_HOME: '/dev/null' })).toBe(
      'Electron could not be saved in /dev/null/weft (not a directory)',
    );
    const gone = http.createServer();
    const host = await listen(gone);
    gone.close();
    expect(await user.fallsBack({ HTTP_PROXY: `http://me:secret@${host}` })).toBe(
      failed(`${user.host}, through the proxy ${host}: connection refused`),
    );
  });

  test('goes through HTTP_PROXY, unless NO_PROXY names the mirror', async () => {
    const user = await newUser();
    const proxy = await proxyTo(user.host);
    const HTTP_PROXY = `http://me:secret@${proxy.host}`;
    await user.opens({ HTTP_PROXY, NO_PROXY: '127.0.0.1', XDG_CACHE_HOME: scratch() });
    await user.opens({ HTTP_PROXY });
    expect(proxy.asked).toEqual([`GET http://${user.host}${PATH} me:secret`]);
  });

  test.skipIf(lacks('openssl', onPath('openssl')))('tunnels through HTTPS_PROXY', async () => {
    const pem = join(scratch(), 'mirror.pem');
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', pem, '-out', pem], {
      stdio: 'pipe',
    });
    const identity = { key: readFileSync(pem), cert: readFileSync(pem) };
    const server = await listen(https.createServer(identity, sending(ARCHIVE)));
    const host = server.replace('127.0.0.1', 'localhost');
    const [user, proxy] = [await newUser(), await proxyTo(server)];
    const env = { ELECTRON_MIRROR: `https://${host}/`, HTTPS_PROXY: `http://${proxy.host}` };
    expect(await user.fallsBack(env)).toMatch(/self.signed certificate/);
    await user.opens({ ...env, NODE_EXTRA_CA_CERTS: pem });
    expect(proxy.asked).toEqual(Array(2).fill(`CONNECT ${host}`));
  });
});
