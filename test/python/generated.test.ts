// Programs that make up what they do from a seed, and say what they did.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { actorName } from '../../core/model/names';
import { State } from '../../core/model/schema';
import { NONE } from '../../core/model/table';
import { lacks, ROOT } from '../support/needs';
import { record } from '../support/record';
import { program, PYTHON, pythonWith, rowsOf } from './support';

const SEED = process.env.WEFT_SEED ?? '1';
/** The agent's quick clock keeps within a few microseconds of the program's. */
const SLACK_MS = 0.01;

test.skipIf(lacks('Python', PYTHON))(
  'a response ends with its last byte, however it is written',
  async () => {
    const env = { ...process.env, PYTHONPATH: join(ROOT, 'dist', 'python') };
    const { model, stdout } = await record([PYTHON!, '-B', program('responses.py'), SEED], { env });
    const { requests, marks } = model;
    expect(requests.length).toBe(200);
    expect([...requests.status]).toEqual(stdout.trim().split('\n').map(Number));
    for (const row of rowsOf(requests)) {
      expect(requests.outcome[row]).toBe(Outcome.Done);
      expect(requests.end[row]).toBeGreaterThanOrEqual(marks.time[2 * row]);
      expect(requests.end[row]).toBeLessThanOrEqual(marks.time[2 * row + 1]);
    }
  },
);

const python = pythonWith('uvloop');
test.skipIf(lacks('a Python with uvloop', python)).for(['asyncio', 'uvloop'])(
  'on %s, a task is ready for as long as the program measured',
  async (loop) => {
    const { model, stdout } = await record([python!, program('delays.py'), SEED, loop]);
    const { spans } = model;
    const bounds = Object.entries(JSON.parse(stdout) as Record<string, [number, number]>);
    expect(Math.max(...bounds.map(([, [least]]) => least))).toBeGreaterThan(10);
    for (const [name, [least, most]] of bounds) {
      const ready = rowsOf(spans)
        .filter((span) => spans.state[span] === State.Ready && spans.wait[span] !== NONE)
        .filter((span) => actorName(model, spans.actor[span]) === name)
        .map((span) => spans.end[span] - spans.start[span]);
      expect(ready).toHaveLength(1);
      expect(ready[0]).toBeGreaterThan(least - SLACK_MS);
      expect(ready[0]).toBeLessThan(most + SLACK_MS);
    }
  },
);
