import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { trace } from '../support/trace';
import { exported, lateHeartbeat } from './exported';

const tableOf = (...names: string[]) => exported(trace(...lateHeartbeat(...names)), 'csv');
const rowsOf = (table: Buffer): Record<string, string>[] =>
  parse(table, { bom: true, columns: true });

test('has a row for each tick and each wait, with who was in the way', () => {
  expect(rowsOf(tableOf())).toMatchObject([
    { type: 'tick', name: 'pulse', start_ms: '0', jitter_ms: '', period_ms: '10' },
    {
      type: 'tick',
      start_ms: '14',
      jitter_ms: '4',
      drift_ms: '4',
      cause: 'lock',
      resource: 'lock',
      culprit: 'counter',
    },
    { type: 'tick', start_ms: '23', jitter_ms: '-1', drift_ms: '3' },
    {
      type: 'wait',
      name: 'beat',
      start_ms: '0',
      duration_ms: '10',
      cause: 'sleeping',
      culprit: '',
    },
    {
      type: 'wait',
      site: 'app.py:9',
      duration_ms: '4',
      cause: 'blocked',
      resource: 'lock',
      culprit: 'counter',
      outcome: 'done',
      accuracy: 'exact',
    },
  ]);
});

test('a wait for the GIL names its holder', () => {
  const model = trace(
    [0, 'Thread', { thread: 'a' }],
    [0, 'Thread', { thread: 'b' }],
    [0, 'GilTake', { thread: 'a' }],
    [1, 'GilWait', { thread: 'b' }],
    [5, 'GilDrop', { thread: 'a' }],
    [5, 'GilTake', { thread: 'b' }],
  );
  expect(rowsOf(exported(model, 'csv'))).toMatchObject([
    { name: 'b', cause: 'ready', resource: 'GIL', culprit: 'a', duration_ms: '4' },
  ]);
});

test.each([
  ['=SUM(A1)', "'=SUM(A1)"],
  ['-2+3', "'-2+3"],
  [' @x', "' @x"],
  ['\t+1', '\\x09+1'],
  ['a;=1', "a;'=1"],
  ['処理, "quoted"', '処理, "quoted"'],
])('the name %j is the text %j', (name, cell) => {
  expect(rowsOf(tableOf(name)).at(-1)?.name).toBe(cell);
});

test('no name makes a formula or a row, whichever separator is assumed', () => {
  const name = fc.string({ unit: fc.constantFrom(...'=+-@＝;,"\' \t\r\nx'), minLength: 1 });
  fc.assert(
    fc.property(name, (text) => {
      const table = tableOf(text, `${text}2`);
      expect(table.toString().split(/\r\n|\r|\n/).length).toBe(7);
      for (const delimiter of ',;\t') {
        const cells = parse(table, {
          delimiter,
          bom: true,
          relax_quotes: true,
          relax_column_count: true,
          quote: delimiter === ',' ? '"' : null,
        }).flat();
        expect(cells.filter((cell) => /^[\s"]*[=+\-@＝]/.test(cell) && cell !== '-1')).toEqual([]);
      }
    }),
  );
});
