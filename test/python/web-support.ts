import * as http from 'node:http';
import * as https from 'node:https';
import { join } from 'node:path';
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
 */
export async function recordServer(
  framework: string,
  name: string,
  calls: string[],
  certificate?: string,
) {
  const file = join(scratch(), 'trace.weft');
  const command = [WEB_PYTHON!, '-B', WEB, framework, name, ...(certificate ? [certificate] : [])];
  const server = startWeft(['record', '-o', file, '--', ...command]);
  let seen: number[];
  try {
    const [, port] = await server.printed(/port (\d+)\n/);
    seen = await visit(port, certificate !== undefined, calls);
  } finally {
    server.child.stdin.end();
  }
  const { stdout } = await server.finished;
  return { file, seen, own: [...stdout.matchAll(/^ms (.*)/gm)].map(([, ms]) => Number(ms)) };
}
