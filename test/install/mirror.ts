/** A mirror of Electron's releases and a proxy, both on loopback. No test reaches the real host. */
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import * as http from 'node:http';
import { type AddressInfo, connect, type Server } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { RELEASE_FILE } from '../../main/desktop/electron-binary';
import { THIS_SYSTEM } from '../../main/native-parts';
import { ROOT } from '../support/needs';
import { scratch } from '../support/weft';

export const VERSION = '1.2.3';

/** A copy of the built package, which a test may change. Returns its dist/. */
export function copyOfWeft(): string {
  const dist = join(scratch(), 'dist');
  cpSync(join(ROOT, 'dist'), dist, { recursive: true });
  return dist;
}

/** The command of a Weft that was built with the checksum of this archive. */
export function weftThatTrusts(archive: Uint8Array): string[] {
  const dist = copyOfWeft();
  const sha256 = { [THIS_SYSTEM]: createHash('sha256').update(archive).digest('hex') };
  writeFileSync(join(dist, RELEASE_FILE), JSON.stringify({ version: VERSION, sha256 }));
  return [process.execPath, join(dist, 'cli.cjs')];
}

/** Returns `127.0.0.1:PORT`. */
export async function listen(server: Server & Pick<http.Server, 'closeAllConnections'>) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (server.close(), server.closeAllConnections()));
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Sends the archive from where the request asks, but no more than `most` bytes of it. */
export function sending(
  archive: Uint8Array,
  most = Infinity,
  then = 'break',
): http.RequestListener {
  return (request, response) => {
    const from = Number(/bytes=(\d+)-/.exec(request.headers.range ?? '')?.[1] ?? 0);
    if (from >= archive.length) return void response.writeHead(416).end();
    response.writeHead(from ? 206 : 200, { 'Content-Length': archive.length - from });
    if (from + most >= archive.length) return void response.end(archive.subarray(from));
    response.write(archive.subarray(from, from + most), () => {
      if (then === 'break') setTimeout(() => response.destroy(), 200);
    });
  };
}

/** A proxy that leads to one server on loopback, whatever is asked of it. */
export async function proxyTo(server: string): Promise<{ host: string; asked: string[] }> {
  const [host, port] = server.split(':');
  const asked: string[] = [];
  const note = ({ method, url, headers }: http.IncomingMessage) => {
    const user = atob(headers['proxy-authorization']?.split(' ')[1] ?? '');
    asked.push(`${method} ${url} ${user}`.trim());
  };
  const proxy = http.createServer((request, response) => {
    note(request);
    http.get({ host, port, path: new URL(request.url!).pathname }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode!, answer.headers)),
    );
  });
  proxy.on('connect', (request, client) => {
    note(request);
    const upstream = connect(Number(port), host, () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    client.pipe(upstream).pipe(client);
    for (const end of [client, upstream]) end.on('error', () => {});
  });
  return { host: await listen(proxy), asked };
}
