/** Real database servers on loopback, each with nothing in it, for the length of a test or suite. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { onPath } from './needs';

export interface Database {
  readonly url: string;
  readonly port: number;
  stop(): Promise<void>;
}

const run = promisify(execFile);
const DEBIAN = '/usr/lib/postgresql';

/** The folder of PostgreSQL's programs. */
export function findPostgres() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN) : [];
  const initdb = versions.map((version) => join(DEBIAN, version, 'bin', 'initdb')).find(existsSync);
  const found = initdb ?? onPath('initdb');
  return found && dirname(found);
}

export const findRedis = () => onPath('redis-server');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export async function startPostgres(): Promise<Database> {
  const bin = findPostgres()!;
  const cwd = mkdtempSync(join(tmpdir(), 'weft-postgres-'));
  const user: { cwd: string; uid?: number; gid?: number } = { cwd };
  // PostgreSQL refuses to run as root.
  if (process.getuid?.() === 0) {
    user.uid = Number((await run('id', ['-u', 'postgres'])).stdout);
    user.gid = Number((await run('id', ['-g', 'postgres'])).stdout);
    chownSync(cwd, user.uid, user.gid);
  }
  const port = await freePort();
  const options = `-p ${port} -k ${cwd} -c listen_addresses=127.0.0.1 -c fsync=off`;
  await run(join(bin, 'initdb'), ['-D', 'data', '-A', 'trust', '-U', 'app', '--no-sync'], user);
  await run(join(bin, 'pg_ctl'), ['-D', 'data', '-o', options, '-l', 'log', '-w', 'start'], user);
  return {
    url: `postgres://app@127.0.0.1:${port}/postgres`,
    port,
    async stop() {
      await run(join(bin, 'pg_ctl'), ['-D', 'data', '-m', 'immediate', '-w', 'stop'], user);
      rmSync(cwd, { recursive: true });
    },
  };
}

export async function startRedis(): Promise<Database> {
  const port = await freePort();
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--save', ''];
  const child = spawn(findRedis()!, args, { cwd: tmpdir(), stdio: ['ignore', 'pipe', 'inherit'] });
  await new Promise((ready, fail) => {
    child.stdout.on('data', (text) => /Ready to accept/.test(text) && ready(undefined));
    child.on('exit', () => fail(new Error('Redis did not start')));
  });
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    stop: async () => void (child.kill() && (await once(child, 'exit'))),
  };
}
