import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concatBytes } from '../../core/format/chunks';
import { TraceWriter } from '../../core/format/trace-writer';
import { Between, Feature, ResourceKind } from '../../core/format/vocabulary';
import { MAX_PASSING_NAMES } from '../../core/format/window/passing-names';
import { TraceWindow, type WindowSize } from '../../core/format/window/trace-window';
import type { Model } from '../../core/model/model';
import { actorName, resourceName, siteOf } from '../../core/model/names';
import { eventsOf, type Line, modelOf } from '../support/trace';

/** Writes the lines with a chunk each, and gives the whole trace and the window. */
function windowed(lines: Line[], size: WindowSize) {
  const start = { title: 'window', originNs: 0, wallMs: 0, fromNs: 0 };
  const window = new TraceWindow(start, size);
  const parts: Uint8Array[] = [];
  let now = 0;
  const stream = new TraceWriter(start, (bytes) => {
    parts.push(bytes);
    window.push(bytes, now);
  }).addStream();
  for (const event of eventsOf(lines)) {
    now = Math.max(now, event.time);
    stream.write(event);
    stream.flush();
  }
  const bytes = window.snapshot();
  return { whole: modelOf(concatBytes(parts)), last: modelOf(bytes), bytes, window };
}

/** Who is in what state, and who holds what, at a time on the recording's own clock. */
function situation(model: Model, clockMs: number): string[] {
  const { spans, holds, waits } = model;
  const time = clockMs - model.info.clockStartMs;
  const at = (table: typeof spans | typeof holds) =>
    [...table.start.keys()].filter((row) => table.start[row] <= time && time < table.end[row]);
  const where = (wait: number) => (wait < 0 ? '' : siteOf(model, waits.stack[wait]));
  return [
    ...at(spans).map(
      (row) =>
        `${actorName(model, spans.actor[row])} ${spans.state[row]} ${where(spans.wait[row])}`,
    ),
    ...at(holds).map(
      (row) =>
        `${actorName(model, holds.actor[row])} has ${resourceName(model, holds.resource[row])}`,
    ),
  ].sort();
}

/**
 * A loop whose three tasks sleep, yield or hold a lock as `choices` say, beside a stuck thread. With
 * a 9 it pauses, and goes on with new tasks.
 */
function schedule(choices: number[]): Line[] {
  const first = ['a', 'b', 'c'];
  let tasks = first;
  let holder: string | undefined;
  const steps = choices.flatMap((choice, step): Line[] => {
    const [task, ms] = [tasks[choice % 3], 10 * step + 10];
    if (choice === 9) {
      [tasks, holder] = [first.map((name) => name + step), undefined];
      return [
        [ms, 'Pause', { thread: 'main', features: Feature.AllSteps }],
        [ms + 5, 'Pause', { thread: 'main' }],
        ...tasks.map((each): Line => [ms + 6, 'Task', { task: each }]),
      ];
    }
    const action: Line[] = [];
    if (choice >= 6)
      action.push([
        ms + 1,
        'Sleep',
        { actor: task, delay: choice * 4, stack: `${task}.py:${choice}` },
      ]);
    else if (choice >= 3 && (holder ?? task) === task) {
      action.push([ms + 1, holder ? 'Release' : 'Acquire', { actor: task, resource: 'mutex' }]);
      holder = holder ? undefined : task;
    }
    const end: Line = [ms + 4, 'StepEnd', { thread: 'main', next: Between.Ready }];
    return [[ms, 'StepBegin', { task, thread: 'main' }], ...action, end];
  });
  return [
    [0, 'Thread', { thread: 'main' }],
    [0, 'Thread', { thread: 'stuck' }],
    [0, 'Resource', { id: 'loop', kind: ResourceKind.Loop }],
    [0, 'Resource', { id: 'mutex', kind: ResourceKind.Lock, name: '' }],
    [0, 'Serve', { thread: 'main', resource: 'loop' }],
    ...first.map((task): Line => [0, 'Task', { task }]),
    [1, 'Wait', { actor: 'stuck', resource: 'mutex', stack: 'stuck.py:3' }],
    [2, 'RenameResource', { resource: 'mutex', name: 'Cache.lock' }],
    ...steps,
  ];
}

test('inside the window, all is as in the whole trace', () => {
  const choices = fc.array(fc.nat(9), { minLength: 12, maxLength: 30 });
  fc.assert(
    fc.property(choices, fc.integer({ min: 5, max: 100 }), (chosen, windowMs) => {
      const { whole, last } = windowed(schedule(chosen), {
        seconds: windowMs / 1000,
        maxBytes: 1e6,
      });
      expect(last.info.warnings).toEqual([]);
      expect(last.info.durationMs).toBeLessThanOrEqual(windowMs + 10);
      for (let ms = last.info.clockStartMs + 0.5; ms < whole.info.durationMs; ms++) {
        expect(situation(last, ms)).toEqual(situation(whole, ms));
      }
    }),
    { numRuns: 60 },
  );
});

test('the window does not grow with the recording', () => {
  const sizeAfter = (steps: number) => {
    const choices = Array.from({ length: steps }, (_, step) => step % 9);
    const { bytes, window } = windowed(schedule(choices), { seconds: 1000, maxBytes: 500 });
    expect(window.overflowed).toBe(true);
    return bytes.length;
  };
  expect(sizeAfter(9000)).toBeLessThan(1.1 * sizeAfter(90));
});

test('locks that were made alike stay apart, each with its own name', () => {
  const ids = ['first', 'second', 'third'];
  const { last } = windowed(
    [
      ...ids.map((thread): Line => [0, 'Thread', { thread }]),
      ...ids.map((id): Line => [1, 'Resource', { id, kind: ResourceKind.Lock, name: 'lock' }]),
      [2, 'RenameResource', { resource: 'first', name: 'renamed' }],
      ...ids.map((id): Line => [500, 'Acquire', { actor: id, resource: id }]),
      [510, 'Alive'],
    ],
    { seconds: 0.1, maxBytes: 1e6 },
  );
  expect(situation(last, 505).filter((line) => line.includes(' has '))).toEqual([
    'first has renamed',
    'second has lock',
    'third has lock',
  ]);
});

test('the names of threads that are long gone are let go, and no others', () => {
  const { last } = windowed(
    [
      [0, 'Thread', { thread: 'worker 1' }],
      [0, 'Resource', { id: 'shard 1', kind: ResourceKind.Lock }],
      ...Array.from({ length: 2 * MAX_PASSING_NAMES }, (_, at): Line[] => [
        [1, 'Thread', { thread: `Thread-${at}` }],
        [1, 'End', { actor: `Thread-${at}` }],
      ]).flat(),
      [500, 'Acquire', { actor: 'worker 1', resource: 'shard 1' }],
      [510, 'Alive'],
    ],
    { seconds: 0.1, maxBytes: 1e6 },
  );
  expect(situation(last, 505)).toContain('worker 1 has shard 1');
  expect(last.info.warnings).toEqual([]);
  expect(last.info.eventCount).toBeLessThan(1.6 * MAX_PASSING_NAMES);
});

test('the names of spans that are long over are let go, but not that of an open one', () => {
  const { last } = windowed(
    [
      [0, 'Thread', { thread: 'main' }],
      [0, 'SliceBegin', { actor: 'main', name: 'the whole night', id: 2 }],
      ...Array.from({ length: 2 * MAX_PASSING_NAMES }, (_, at): Line[] => [
        [1, 'SliceBegin', { actor: 'main', name: `order ${at}`, id: 3 }],
        [1, 'SliceEnd', { id: 3 }],
      ]).flat(),
      [500, 'SliceEnd', { id: 2 }],
      [510, 'Alive'],
    ],
    { seconds: 0.1, maxBytes: 1e6 },
  );
  expect(Array.from(last.slices.name, (name) => last.strings[name])).toEqual(['the whole night']);
  expect(last.info.warnings).toEqual([]);
  expect(last.info.eventCount).toBeLessThan(1.6 * MAX_PASSING_NAMES);
});
