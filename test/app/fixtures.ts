import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventsOf, fileOf, type Line } from '../support/trace';
import { scratch } from '../support/weft';

export const TICKER = join(import.meta.dirname, 'programs', 'ticker.cjs');

/** Writes a one-second trace of a thread that sleeps and works in turn. */
export function traceFile(name: string, thread = 'heartbeat', site = 'beat app.py:3'): string {
  const rounds = [0, 200, 400, 600, 800].flatMap((ms): Line[] => [
    [ms + 50, 'Sleep', { actor: thread, delay: 150, stack: site }],
    [ms + 200, 'Resume', { actor: thread }],
  ]);
  return fileWith(name, fileOf(eventsOf([[0, 'Thread', { thread }], ...rounds, [1000, 'Finish']])));
}

export function fileWith(name: string, content: string | Uint8Array, mode?: number): string {
  const path = join(scratch(), name);
  writeFileSync(path, content, { mode });
  return path;
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Makes a call as the page does, and gives its value or throws its error. */
export async function call(url: string, name: string, ...args: unknown[]) {
  const response = await fetch(`${url}calls/${name}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify(args),
  });
  const reply = await response.json();
  if ('error' in reply) throw new Error(reply.error);
  return reply.value;
}

export const PATIENT = { timeout: 40_000, interval: 100 };
