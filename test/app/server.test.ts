import { existsSync, readFileSync } from 'node:fs';
import { type OutgoingHttpHeaders, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { WindowHost } from '../../main/host/window-host';
import { serveViewer, type ViewerServer } from '../../main/server/server';
import { scratch } from '../support/weft';
import { call, fileWith, traceFile } from './fixtures';

process.env.XDG_CONFIG_HOME = scratch();

const trace = traceFile('run.weft');
const host = new WindowHost({ paths: [trace] });
let server: ViewerServer;
let root: string;

beforeAll(async () => {
  server = await serveViewer(host);
  root = new URL(server.url).pathname;
});
afterAll(async () => {
  server.close();
  await host.close();
});

/** Unlike `fetch`, this sends the path and the Host header exactly as given. */
function ask(path: string, headers: OutgoingHttpHeaders = {}, body?: string) {
  const { hostname, port } = new URL(server.url);
  const method = body === undefined ? 'GET' : 'POST';
  return new Promise<{ status?: number; headers: OutgoingHttpHeaders; body: string }>(
    (resolve, reject) =>
      request({ hostname, port, path, method, headers, agent: false }, async (reply) =>
        resolve({ status: reply.statusCode, headers: reply.headers, body: await text(reply) }),
      )
        .on('error', reject)
        .end(body),
  );
}

test('serves the page on loopback, under a policy that allows nothing inline or remote', async () => {
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  const { status, headers, body } = await ask(root);
  expect(status).toBe(200);
  expect(body).toContain('<title>Weft</title>');
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|https?:/);
  expect(headers['referrer-policy']).toBe('no-referrer');
});

test('serves the files that it was started with', async () => {
  const { files } = await call(server.url, 'start');
  const response = await fetch(server.url + files[0].url);
  expect(Buffer.from(await response.arrayBuffer())).toEqual(readFileSync(trace));
});

test('answers through a tunnel that ends on another port', async () => {
  const headers = { host: 'localhost:9', origin: 'http://localhost:9' };
  expect((await ask(root, headers)).status).toBe(200);
});

test('the address for the browser works once, and does not hold the token', async () => {
  const { pathname } = new URL(server.singleUseUrl);
  expect(pathname).not.toBe(root);
  expect(await ask(pathname)).toMatchObject({ status: 303, headers: { location: root } });
  expect((await ask(pathname)).status).toBe(403);
});

describe('a request to run a command', () => {
  const JSON_TYPE = { 'content-type': 'application/json' };

  async function run(prefix: string, headers: OutgoingHttpHeaders) {
    const folder = scratch();
    const body = JSON.stringify([{ commandLine: 'touch ran', folder }]);
    const { status } = await ask(
      `${prefix}calls/recordCommand`,
      { ...JSON_TYPE, ...headers },
      body,
    );
    const started = host.unsaved !== undefined;
    return { status, started, ran: () => existsSync(join(folder, 'ran')) };
  }

  test.each<[string, string | undefined, OutgoingHttpHeaders, number]>([
    ['no token', '/', {}, 403],
    ['a wrong token', `/${'0'.repeat(32)}/`, {}, 403],
    ['a foreign Host', undefined, { host: 'other.example' }, 403],
    ['a Host that only begins as localhost', undefined, { host: 'localhost.example' }, 403],
    ['a foreign Origin', undefined, { origin: 'http://other.example' }, 403],
    ['the Origin of another local server', undefined, { origin: 'http://127.0.0.1:9' }, 403],
    ['the Origin of a sandboxed frame', undefined, { origin: 'null' }, 403],
    ["a form's content type", undefined, { 'content-type': 'text/plain' }, 415],
  ])('is refused with %s', async (_what, prefix, headers, expected) => {
    const { status, started, ran } = await run(prefix ?? root, headers);
    expect({ status, started, ran: ran() }).toEqual({
      status: expected,
      started: false,
      ran: false,
    });
  });

  test("is obeyed from Weft's own page", async () => {
    const { status, ran } = await run(root, { origin: new URL(server.url).origin });
    expect(status).toBe(200);
    await expect.poll(ran, { timeout: 30_000 }).toBe(true);
  });
});

test('serves no path outside its own files', async () => {
  const other = fileWith('private.txt', 'private');
  const paths = [
    ...['../cli.cjs', '..%2fcli.cjs', '%2e%2e/cli.cjs', '..\\cli.cjs', 'viewer.js/../../cli.cjs'],
    ...[other, `traces${other}`, `traces/${encodeURIComponent(other)}`, 'traces/', 'constructor'],
  ];
  for (const path of paths) expect((await ask(root + path)).status, path).toBe(404);
  await expect(call(server.url, 'openRecent', other)).rejects.toThrow('not among the recent');
  await call(server.url, 'rememberFile', other);
  await expect(call(server.url, 'openRecent', other)).rejects.toThrow('not among the recent');
  await expect(call(server.url, 'recordSample', '../x.js')).rejects.toThrow('no such sample');
});

test('makes only the listed calls, and checks their arguments', async () => {
  for (const name of ['close', 'launch', 'constructor', '__proto__', 'chooseFiles']) {
    await expect(call(server.url, name)).rejects.toThrow('there is no such call');
  }
  for (const args of [[], [-1], [0], [1.5], ['1'], [1, 2]]) {
    await expect(call(server.url, 'attach', ...args)).rejects.toThrow('does not take these');
  }
  const broken = await ask(`${root}calls/start`, { 'content-type': 'application/json' }, '[');
  expect(broken.body).toContain('does not take these');
});
