import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadTrace } from '../../main/trace-file';
import { lacks } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, startWeft } from '../support/weft';
import { actorsOf, program, pythonWith, waitsOf } from './support';

const python = pythonWith('fastapi', 'uvicorn', 'uvloop', 'aiohttp');
const ROUTES = ['quick', 'slow', 'plain'];
const [CLIENTS, ROUNDS] = [5, 10];

test
  .skipIf(lacks('a Python with FastAPI, uvicorn, uvloop and aiohttp', python))
  .each(['fastapi', 'aiohttp'])(
  'the handlers of %s go by their own names under load',
  async (framework) => {
    const file = join(scratch(), 'trace.weft');
    const server = startWeft([
      'record',
      '-o',
      file,
      '--',
      python!,
      program('servers.py'),
      framework,
    ]);
    try {
      const [, port] = await server.printed(/port (\d+)\n/);
      const client = async (): Promise<void> => {
        for (const route of Array<string[]>(ROUNDS).fill(ROUTES).flat()) {
          expect(await (await fetch(`http://127.0.0.1:${port}/${route}`)).json()).toEqual({});
        }
      };
      await Promise.all(Array.from({ length: CLIENTS }, client));
    } finally {
      server.child.stdin.end();
      await server.finished;
    }
    const model = sound(await loadTrace(file));
    const count = (name: string): number =>
      actorsOf(model).filter((actor) => actor.name === name).length;
    expect([count('quick'), count('slow')]).toEqual([CLIENTS * ROUNDS, CLIENTS * ROUNDS]);
    expect(count('plain')).toBeGreaterThan(0);
    const sleepers = waitsOf(model).filter(({ timeout }) => timeout === 2);
    expect(new Set(sleepers.map(({ actor }) => actor))).toEqual(new Set(['slow']));
    expect(model.info.droppedEvents).toBe(0);
  },
);
