import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { actorName, baseName, siteOf, textOf } from '../../core/model/names';
import { lacks, ROOT } from '../support/needs';
import { record } from '../support/record';
import { start } from '../support/weft';
import { marked, program, PURE, PYTHON, rowsOf } from './support';

const PROGRAM = program('annotated.py');
const COMMAND = [PYTHON!, '-B', PROGRAM, join(ROOT, 'dist', 'python')];

describe.skipIf(lacks('Python', PYTHON))('weft.py', () => {
  test('does nothing without a recording', async () => {
    const finished = await start(COMMAND).finished;
    expect(finished).toMatchObject({
      status: 0,
      stdout: "['loaded', 'loaded']\nFalse\n",
      stderr: '',
    });
  });

  test.each([
    ['native', process.env],
    ['pure', PURE],
  ])('gives spans, marks and ticks to the %s agent', async (_, env) => {
    const { model, stdout } = await record(COMMAND, { env });
    const { slices, marks } = model;
    const describeRows = (table: typeof slices | typeof marks): string[] =>
      rowsOf(table).map(
        (row) => `${actorName(model, table.actor[row])}: ${textOf(model, table.name[row])}`,
      );
    expect(stdout).toContain('True');
    expect(describeRows(slices)).toEqual(['MainThread: start-up ✓', 'load: load', 'load: load']);
    expect([...slices.open]).toEqual([0, 0, 0]);
    expect(slices.end[1] - slices.start[1]).toBeGreaterThanOrEqual(1.9);
    expect(describeRows(marks)).toEqual([
      'MainThread: configured',
      ...Array<string>(3).fill('main: frame'),
    ]);
    expect(marks.period[1]).toBe(20);
    expect(
      [slices.stack[0], marks.stack[0]].map((stack) => baseName(siteOf(model, stack)!)),
    ).toEqual([marked(PROGRAM, 'span'), marked(PROGRAM, 'mark')]);
  });
});
