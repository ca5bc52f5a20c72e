/** Which lanes a trace opens on, and in which order. */
import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { ActorFlag, ActorKind, Between, ResourceKind } from '../../core/format/vocabulary';
import { bucketsFor } from '../../renderer/page/timeline/time-window';
import { type Arrangement, AS_RECORDED } from '../../renderer/shared/arrangement';
import { OpenTrace } from '../../renderer/worker/open-trace';
import { QUERIES as ask } from '../../renderer/worker/queries';
import { eventsOf, fileOf, type Line, modelOf } from '../support/trace';
import { starvingHeartbeat, times } from './stories';

function opened(...processes: Line[][]): OpenTrace {
  const streams = processes.map((lines) => eventsOf(lines.toSorted((a, b) => a[0] - b[0])));
  const open = new OpenTrace(modelOf(fileOf(...streams)));
  open.analysis = analyse(open.model);
  return open;
}

function lanesOf(open: OpenTrace, wishes: Partial<Arrangement> = {}): string[] {
  return ask
    .rows(open, { ...AS_RECORDED, ...wishes })
    .filter(({ id, owner, kind }) => id === owner || kind === 'series')
    .map(({ name, role }) => (role ? `${name}: ${role}` : name));
}

const END: Line = [10_000, 'Finish'];
const LOOP: Line[] = [
  [0, 'Thread', { thread: 'main', tid: 1, flags: ActorFlag.Main }],
  [0, 'Resource', { id: 'event loop', kind: ResourceKind.Loop }],
  [0, 'Serve', { thread: 'main', resource: 'event loop' }],
];
const threads = (count: number, name: (at: number) => string): Line[] =>
  times(0, count, 1).map((at) => [0, 'Thread', { thread: `t${at}`, name: name(at), tid: 50 + at }]);
const step = (task: string, from: number, to: number, next = Between.Idle): Line[] => [
  [from, 'StepBegin', { task, thread: 'main' }],
  [to, 'StepEnd', { thread: 'main', next }],
];

test('the lanes of the worst finding come first when the first screen would lack them', () => {
  expect(lanesOf(opened(starvingHeartbeat()))[0]).toBe('app');

  const otherLocks = ['a', 'b', 'c']
    .flatMap((resource): Line[] => [
      [0, 'Resource', { id: resource, kind: ResourceKind.Lock, capacity: 1 }],
      [0, 'Acquire', { actor: 't0', resource }],
      [0, 'Wait', { actor: 't1', resource }],
      [0, 'Release', { actor: 't0', resource }],
    ])
    .map((line, at): Line => [9000 + 120 * at, line[1], line[2]]);
  const open = opened([
    ...starvingHeartbeat(11_000),
    ...threads(2, (at) => 'xy'[at]),
    ...otherLocks,
  ]);
  const told = [
    'Lock starvation',
    'heartbeat: held up',
    'every 1.00 s',
    'values_lock',
    'counter: in the way',
    'app',
  ];
  expect(lanesOf(open).slice(0, told.length)).toEqual(told);
  expect(lanesOf(open).filter((name) => name.startsWith('values_lock'))).toHaveLength(1);
  expect(lanesOf(open, { expanded: { finding: false } }).slice(0, 3)).toEqual([
    'Lock starvation',
    'app',
    'values_lock',
  ]);
  expect(lanesOf(open, { sort: 'name' })[0]).toBe('app');
});

test('like threads share a lane, and a few of one name are told apart', () => {
  const many = opened([...threads(40, (at) => `Thread-${at} (worker)`), END]);
  expect(lanesOf(many)).toEqual(['app', 'Thread-# (worker)']);
  expect(lanesOf(many, { filter: 'Thread-17' })).toEqual([
    'app',
    'Thread-# (worker)',
    'Thread-17 (worker)',
  ]);
  const [, , lane] = ask.rows(many, { ...AS_RECORDED, filter: 'Thread-17' });
  expect(lanesOf(many, { pinned: [lane.id] })[0]).toBe('Thread-17 (worker)');
  expect(lanesOf(opened([...threads(2, () => 'pool'), END]))).toEqual([
    'app',
    'pool (50)',
    'pool (51)',
  ]);
});

test("threads that never enter the user's code share a lane", () => {
  const waits = ['/app/jobs.py', '/usr/lib/python3.11/pool.py', '/usr/lib/python3.11/queue.py'].map(
    (file, at): Line => [1, 'Io', { actor: `t${at}`, stack: `run ${file}:1` }],
  );
  const open = opened([...threads(3, (at) => ['mine', 'results', 'feeder'][at]), ...waits, END]);
  expect(lanesOf(open)).toEqual(['app', 'mine', 'threads of libraries']);
});

test('processes of one name are told apart', () => {
  const worker = (pid: number): Line[] => [
    [0, 'Process', { pid, name: 'gunicorn' }],
    ...threads(1, () => 'main'),
    END,
  ];
  expect(lanesOf(opened(worker(7), worker(8)))).toEqual([
    'gunicorn (7)',
    'main',
    'gunicorn (8)',
    'main',
  ]);
});

/** A library's interval of 500 ms and its callback, and a task of the user's that runs once. */
function withPlumbing(blockMs: number): OpenTrace {
  const library = 'start /app/node_modules/undici/timers.js:9';
  const beats = times(500, 5000, 500).map((at) =>
    at > 2000 && at < 2010 + blockMs ? 2010 + blockMs : at,
  );
  return opened([
    ...LOOP,
    [0, 'Task', { task: 'onTick', kind: ActorKind.Interval, stack: library }],
    [0, 'Sleep', { actor: 'onTick', stack: library, delay: 500 }],
    [0, 'Task', { task: 'drain', kind: ActorKind.Callback, stack: library }],
    [2010, 'Task', { task: 'resize', stack: 'main /app/app.js:3' }],
    ...step('drain', 10, 11),
    ...step('resize', 2010, 2010 + blockMs, Between.Done),
    ...[...new Set(beats)].flatMap((at) => step('onTick', at, at + 1)),
    [5000, 'Finish'],
  ]);
}

test('libraries fold into one lane, and their timers get an overlay only if badly late', () => {
  expect(lanesOf(withPlumbing(5))).toEqual([
    'app',
    'event loop',
    'main',
    'resize',
    'runtime and libraries',
  ]);
  const expanded = new Proxy({}, { get: () => true });
  expect(lanesOf(withPlumbing(5), { expanded }).slice(5)).toEqual(['onTick', 'drain']);
  expect(lanesOf(withPlumbing(1400), { expanded })).toContain('every 500 ms');
});

test('the loop delay counts a long step that nothing was seen to wait for, but not start-up', () => {
  const open = opened([
    ...LOOP,
    [0, 'Task', { task: 'start-up' }],
    ...step('start-up', 0, 3000, Between.Done),
    [3000, 'Task', { task: 'handler' }],
    ...step('handler', 3000, 4200, Between.Done),
    END,
  ]);
  const { id } = ask.rows(open, AS_RECORDED).find(({ kind }) => kind === 'delay')!;
  const scaleIn = (start: number, end: number) =>
    ask.pictures(open, [id], bucketsFor({ start, end }, 500))[0]!.scale;
  expect(scaleIn(0, 10_000)).toBe('0 to 1.20 s');
  expect(scaleIn(7000, 8000)).toBe('0 to 25.0 ms');
});
