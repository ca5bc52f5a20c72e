import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { totalThreads } from '../../core/analysis/totals/thread-totals';
import { Between, ResourceKind } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { textOf } from '../../core/model/names';
import {
  argumentsOf,
  countersOf,
  fixture,
  FIXTURES,
  flowsOf,
  imported,
  lacksRealTraces,
  marksOf,
  REAL_TRACES,
  slicesOf,
} from '../import/imported';
import { REAL_TRACE_NAMES } from '../import/real-trace-names';
import { type Line, trace } from '../support/trace';
import { exported, lateHeartbeat } from './exported';

/** What the export adds to an imported trace. */
const ADDED = new Set(['state', 'hold', 'sample']);

function ownSlices(model: Model) {
  const { name, category, start, end } = model.slices;
  return [...name.keys()]
    .filter((row) => !ADDED.has(textOf(model, category[row])))
    .map((row) => ({ name: textOf(model, name[row]), start: start[row], end: end[row] }))
    .sort(
      (a, b) =>
        Number(a.name > b.name) - Number(a.name < b.name) || a.start - b.start || a.end - b.end,
    );
}

describe.each(['chrome', 'perfetto'] as const)('%s', (format) => {
  const again = (model: Model) => imported(exported(model, format));

  test('a recording comes back with its states, holds, arrows, ticks and counters', async () => {
    const model = await again(trace(...lateHeartbeat()));
    expect(slicesOf(model)).toEqual([
      'beat: sleeping 0-10',
      'beat: blocked 10-14',
      'beat: running 14-23',
      'counter: running 0-23',
      'counter (slices): count 1-15',
      'lock (holder): counter 2-14',
      'lock (holder): beat 14-15',
    ]);
    expect(argumentsOf(model)[1]).toEqual({
      'waits for': 'lock',
      'woken by': 'counter',
      site: 'app.py:9',
    });
    expect(flowsOf(model)).toEqual([
      'message: beat 16 > counter 18',
      'hand-off: counter 14 > beat 14',
    ]);
    expect(countersOf(model)).toEqual([
      'queue: 7.5@3',
      'pulse jitter (ms): 0@0 4@14 -1@23',
      'pulse drift (ms): 0@0 4@14 3@23',
    ]);
    expect(marksOf(model)).toContain('pulse (ticks): pulse tick 14');
    expect(model.processes).toMatchObject([{ pid: '1', name: 'app' }]);
    expect(model.info.warnings).toEqual([]);
  });

  test('the GIL going to a waiting thread is an arrow', async () => {
    const recording = trace(
      [0, 'Thread', { thread: 'a' }],
      [0, 'Thread', { thread: 'b' }],
      [0, 'GilTake', { thread: 'a' }],
      [1, 'GilWait', { thread: 'b' }],
      [5, 'GilDrop', { thread: 'a' }],
      [6, 'GilTake', { thread: 'b' }],
      [7, 'GilDrop', { thread: 'b' }],
      [9, 'GilTake', { thread: 'a' }],
    );
    expect(flowsOf(await again(recording))).toEqual(['GIL hand-off: a 5 > b 6']);
  });

  test('tasks of one name share as few lanes as keep them apart', async () => {
    const steps = Array.from({ length: 50 }, (_, at): Line[] => [
      [at, 'Task', { task: `t${at}`, name: 'request' }],
      ...(at < 2
        ? []
        : ([
            [at, 'StepBegin', { task: `t${at - 2}`, thread: 'main' }],
            [at + 0.5, 'StepEnd', { thread: 'main', next: Between.Done }],
          ] as Line[])),
    ]);
    const model = await again(
      trace(
        [0, 'Thread', { thread: 'main' }],
        [0, 'Resource', { id: 'loop', kind: ResourceKind.Loop }],
        [0, 'Serve', { thread: 'main', resource: 'loop' }],
        ...steps.flat(),
      ),
    );
    expect([...model.actors.name].filter((name) => textOf(model, name) === 'request').length).toBe(
      3,
    );
    expect(slicesOf(model).filter((slice) => slice.startsWith('request: running')).length).toBe(48);
  });

  async function expectSame(bytes: Uint8Array): Promise<void> {
    const model = await imported(bytes);
    const copy = await again(model);
    const shift = copy.info.clockStartMs - model.info.clockStartMs;
    // Chrome JSON has whole microseconds on a clock that has run for weeks.
    const toleranceMs = format === 'chrome' && model.info.clockStartMs > 2e9 ? 1e-3 : 5e-7;
    const [given, found] = [ownSlices(model), ownSlices(copy)];
    const moved = found.filter(({ name, start, end }, at) => {
      const off = [start - given[at].start, end - given[at].end].map((by) => Math.abs(by + shift));
      return name !== given[at].name || !(Math.max(...off) < toleranceMs);
    });
    expect([found.length, moved]).toEqual([given.length, []]);
    expect(copy.counterValues.value.toSorted()).toEqual(model.counterValues.value.toSorted());
    expect(copy.flows.length).toBe(model.flows.length);
    const hasExtraThreads = format === 'chrome' && /overlapping/.test(model.info.warnings.join());
    if (model.spans.length > 0 || hasExtraThreads) return;
    const threads = (each: Model) =>
      totalThreads(each)
        .map(({ slices }) => slices)
        .filter(Boolean);
    expect(threads(copy)).toEqual(expect.arrayContaining(threads(model)));
  }

  test.each(readdirSync(FIXTURES))('%s comes back the same', (name) => expectSame(fixture(name)));

  describe.skipIf(lacksRealTraces())('real traces', () => {
    test.each(REAL_TRACE_NAMES)('%s comes back the same', (name) =>
      expectSame(readFileSync(join(REAL_TRACES, name))),
    );
  });
});
