import * as http from 'node:http';
import * as https from 'node:https';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { scratch, startWeft } from '../support/weft';
import { program, pythonWith } from './support';

export const WEB = program('web.py');
export const WEB_PACKAGES = 'flask django fastapi aiohttp gunicorn uvicorn uvloop waitress'.split(
  ' ',
);
export const WEB_PYTHON = pythonWith(...WEB_PACKAGES);

/** Returns how long each took, as the client saw it. */
async function visit(port: string, isSecure: boolean, calls: string[]): Promise<number[]> {
  const client = isSecure ? https : http;
  const connect = () => new client.Agent({ keepAlive: true, rejectUnauthorized: false });
  let agent = connect();
  const durations = [];
  for (const [method, path] of calls.map((call) => call.split(' '))) {
    const began = performance.now();
    await new Promise((resolve, reject) => {
      const options = { host: '127.0.0.1', port, method, path, agent };
      const request = client.request(options, (response) => response.resume().on('end', resolve));
      request.on('error', reject).end(method === 'POST' ? 'SECRET' : undefined);
    });
    durations.push(performance.now() - began);
    // After a stream or an error, a server may close the connection without having said so.
    if (path.startsWith('/orders')) continue;
    agent.destroy();
    agent = connect();
  }
  agent.destroy();
  return durations;
}

/**
 * Records web.py while it is sent `calls`, such as `GET /stream`. `own` has the durations of the
 * orders as the application measured them, and `seen` those of all calls as the client did.
 * With several `clients`, they share the calls out, and the server has a worker for each.
 */
export async function recordServer(
  framework: string,
  name: string,
  calls: string[],
  { certificate, clients = 1 }: { certificate?: string; clients?: number } = {},
) {
  const file = join(scratch(), 'trace.weft');
  const command = [WEB_PYTHON!, '-B', WEB, framework, name, String(clients)];
  if (certificate) command.push(certificate);
  const server = startWeft(['record', '-o', file, '--', ...command]);
  let seen: number[];
  try {
    const [, port] = await server.printed(/port (\d+)\n/);
    const visits = Array.from({ length: clients }, async (_, client) => {
      // Requests that came all at once would queue in the server, where the application is blind.
      await setTimeout(client * 63);
      const own = calls.filter((_, at) => at % clients === client);
      return visit(port, certificate !== undefined, own);
    });
    seen = (await Promise.all(visits)).flat();
  } finally {
    server.child.stdin.end();
  }
  const { stdout } = await server.finished;
  return { file, seen, own: [...stdout.matchAll(/^ms (.*)/gm)].map(([, ms]) => Number(ms)) };
}
