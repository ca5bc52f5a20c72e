/** The store and the view, with the worker's half run in this thread. */
import type { Remote } from 'comlink';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Model } from '../../core/model/model';
import { packTasks } from '../../renderer/worker/lanes/task-groups';
import { Store } from '../../renderer/page/store/store';
import { TraceHolder } from '../../renderer/worker/trace-holder';
import { rulerTicks } from '../../renderer/page/timeline/paint-ruler';
import { bounded, bucketsFor, zoomed } from '../../renderer/page/timeline/time-window';
import { eventsOf, fileOf, type Line } from '../support/trace';
import { starvingHeartbeat } from './stories';

const inputOf = (lines: readonly Line[]) => [
  { name: 'live.weft', data: new Blob([fileOf(eventsOf(lines)) as BlobPart]) },
];

async function storeOf(lines: readonly Line[]): Promise<Store> {
  const holder = new TraceHolder();
  await holder.read(inputOf(lines), () => {});
  const remote = new Proxy(holder, {
    get:
      (target, name: 'ask') =>
      async (...args: Parameters<TraceHolder['ask']>) =>
        target[name](...args),
  });
  return new Store({} as Worker, remote as unknown as Remote<TraceHolder>, holder.swap().outline);
}

async function pick(store: Store, lane: string, time: number) {
  const rows = await store.ask('rows', store.view.arrangement.value);
  return (await store.ask('pick', rows.find(({ name }) => name === lane)!.id, { time, reach: 1 }))!;
}

describe('a live trace', () => {
  test('is followed at its tail, at the zoom that the reader chose, until they pan', async () => {
    const store = await storeOf(starvingHeartbeat(3000));
    const { view } = store;
    view.following.value = true;
    await store.replace(inputOf(starvingHeartbeat(6000)));
    expect(view.window.value).toEqual({ start: 0, end: 6000 });

    view.show({ start: 1000, end: 3000 });
    expect(view.following.value).toBe(false);
    await store.replace(inputOf(starvingHeartbeat(7000)));
    expect(view.window.value).toEqual({ start: 1000, end: 3000 });

    view.following.value = true;
    await store.replace(inputOf(starvingHeartbeat(9000)));
    expect(view.window.value).toEqual({ start: 7000, end: 9000 });
  });

  test('keeps its selection and its pinned lanes', async () => {
    const store = await storeOf(starvingHeartbeat(3000));
    const { view } = store;
    const wait = await pick(store, 'heartbeat', 2800);
    expect(wait.description.value).toBe('500 ms');
    view.select(wait.subject);
    view.arrangement.value = { ...view.arrangement.value, pinned: [wait.spot.path[0]] };

    await store.replace(inputOf(starvingHeartbeat(8000)));
    expect((await store.ask('find', view.selection.value))!.description.value).toBe('3.00 s');
    const [first] = await store.ask('rows', view.arrangement.value);
    expect([first.name, first.pinned]).toEqual(['heartbeat', true]);
  });

  test('a selection is found again in the whole recording, which another worker holds', async () => {
    const [tail, whole] = [
      await storeOf(starvingHeartbeat(7500)),
      await storeOf(starvingHeartbeat()),
    ];
    for (const [lane, time] of [
      ['heartbeat', 4000],
      ['every 1.00 s', 5500],
    ] as const) {
      const { subject, description } = await pick(tail, lane, time);
      const traits = structuredClone(await tail.ask('traitsOf', subject));
      const again = await whole.ask('find', await whole.ask('subjectWith', traits!));
      expect(again!.description).toEqual(description);
    }
  });

  test('may have no lanes yet', async () => {
    const store = await storeOf([[0, 'Finish']]);
    expect(await store.ask('rows', store.view.arrangement.value)).toEqual([]);
    expect((await store.ask('overview')).running.every((level) => level === 0)).toBe(true);
  });
});

test('tasks are packed apart, into no more rows than ever overlap', () => {
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(100), fc.integer({ min: 1, max: 30 })), { minLength: 2 }),
      (lives) => {
        lives.sort((a, b) => a[0] - b[0]);
        const [start, end] = [
          lives.map(([from]) => from),
          lives.map(([from, length]) => from + length),
        ];
        const rows = packTasks({ actors: { start, end } } as unknown as Model, [...lives.keys()]);
        const most = Math.max(
          ...start.map((time) => start.filter((from, at) => from <= time && time < end[at]).length),
        );
        expect([rows.length, rows.flat().length]).toEqual([most, lives.length]);
        expect(
          rows.every((row) => row.every((task, at) => at === 0 || end[row[at - 1]] <= start[task])),
        ).toBe(true);
      },
    ),
  );
});

test('any zoom stays within the trace, is covered by its buckets and has distinct ruler labels', () => {
  const whole = { start: 0, end: 36_000_000 };
  fc.assert(
    fc.property(fc.nat(45), fc.nat(100), (power, percent) => {
      const window = bounded(zoomed(whole, 2 ** power, percent / 100), whole);
      expect(window.start >= 0 && window.start < window.end && window.end <= whole.end + 1e-6).toBe(
        true,
      );
      const { start, step, count } = bucketsFor(window, 1000);
      expect(start <= window.start && start + step * count >= window.end && count < 2000).toBe(
        true,
      );
      const labels = rulerTicks(window, 1000).map(({ text }) => text);
      expect([labels.length >= 3, new Set(labels).size]).toEqual([true, labels.length]);
    }),
  );
});
