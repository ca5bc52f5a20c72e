import { expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import {
  ActorKind,
  Between,
  Feature,
  Outcome,
  PeerKind,
  ResourceKind,
} from '../../core/format/vocabulary';
import { holdsOf, type Line, statesOf, trace } from '../support/trace';

const LOOP: Line[] = [
  [0, 'Thread', { thread: 'main' }],
  [0, 'Resource', { id: 'loop', kind: ResourceKind.Loop }],
  [0, 'Serve', { thread: 'main', resource: 'loop' }],
];
const pause = (ms: number): Line => [ms, 'Pause', { thread: 'main', features: Feature.AllSteps }];
const resume = (ms: number): Line => [ms, 'Pause', { thread: 'main' }];

function reportOf(...lines: Line[]) {
  const model = trace(...LOOP, ...lines.sort(([a], [b]) => a - b));
  return toReport(model, analyse(model));
}

function step(task: string, ms: number, ...inside: Line[]): Line[] {
  return [
    [ms, 'StepBegin', { task, thread: 'main' }],
    ...inside,
    [ms, 'StepEnd', { thread: 'main' }],
  ];
}

/** With `stack`, it is followed and waits there for a peer. With no `ms` it never ends. */
function request(start: number, ms: number | undefined, stack?: string): Line[] {
  const actor = `request ${start}`;
  const lines: Line[] = [
    [start, 'Task', { task: actor, kind: ActorKind.Request }],
    [start, 'Request', { actor, name: 'GET /' }],
  ];
  const call: Line[] = [
    [start, 'Io', { actor, stack }],
    [start, 'Peer', { actor, kind: PeerKind.Network, peer: 'db:1' }],
  ];
  if (stack) lines.push(...step(actor, start, ...call));
  if (ms === undefined) return lines;
  if (stack) lines.push(...step(actor, start + ms));
  return [...lines, [start + ms, 'Response', { actor }], [start + ms, 'End', { actor }]];
}

test('a pause loses tasks and their holds, but not sleepers, requests or the holds of threads', () => {
  const model = trace(
    ...LOOP,
    [0, 'Resource', { id: 'pool', kind: ResourceKind.Pool }],
    [0, 'Acquire', { actor: 'main', resource: 'pool' }],
    [0, 'Task', { task: 'holder' }],
    ...step(
      'holder',
      0,
      [0, 'Acquire', { actor: 'holder', resource: 'pool' }],
      [0, 'Io', { actor: 'holder' }],
    ),
    [0, 'Task', { task: 'sleeper' }],
    [0, 'Sleep', { actor: 'sleeper', delay: 30 }],
    ...request(0, undefined, 'app.js:1'),
    pause(10),
    resume(20),
    [25, 'Response', { actor: 'request 0' }],
  );
  expect(statesOf(model, 'main')).toEqual(['I/O 0-10', 'unknown 10-20', 'I/O 20-25']);
  expect(statesOf(model, 'holder')).toEqual(['I/O 0-10']);
  expect(statesOf(model, 'sleeper')).toEqual(['sleeping 0-25']);
  expect(statesOf(model, 'request 0')).toEqual(['I/O 0-10', 'unknown 10-25']);
  expect(holdsOf(model, 'pool').sort()).toEqual(['holder 0-10', 'main 0-25']);
  expect([model.requests.end[0], model.requests.outcome[0]]).toEqual([25, Outcome.Done]);
});

test('a followed request stands for those of like duration, and for no others', () => {
  const { requests, blindSpots } = reportOf(
    ...request(0, 10, 'app.js:1'),
    ...request(20, 100, 'app.js:2'),
    pause(200),
    ...[300, 320, 340].flatMap((start) => request(start, 10)),
    ...request(400, 400),
  );
  expect(requests).toMatchObject([{ count: 6, followed: 2, meanMs: 90, durationMs: { max: 400 } }]);
  expect(requests[0].causes.map(({ kind, site, ms }) => [kind, site, ms * 6])).toEqual([
    ['unknown', undefined, expect.closeTo(400)],
    ['io', 'app.js:2', expect.closeTo(100)],
    ['io', 'app.js:1', expect.closeTo(40)],
  ]);
  expect(blindSpots).toContainEqual(expect.stringContaining('for 25% of the time'));
});

test.each([
  ['long', 500, /was last seen waiting at app.js:7/],
  ['as long as usual', 15, /What it waited for is not known/],
])('a request that hangs, in a wait that was %s when a pause came', (_, pausedAfter, summary) => {
  const { findings } = reportOf(
    ...request(0, 10, 'app.js:7'),
    ...request(100, undefined, 'app.js:7'),
    pause(100 + pausedAfter),
    [3000, 'Alive'],
  );
  expect(findings).toMatchObject([{ kind: 'hang', summary: expect.stringMatching(summary) }]);
});

test('a loop is one series across pauses, and a round that may hide another is not measured', () => {
  const rounds = (task: string, ...times: number[]): Line[] => [
    [times[0], 'Task', { task, name: 'beat' }],
    ...times.flatMap((ms) =>
      step(task, ms, [ms, 'Sleep', { actor: task, delay: 100, stack: 'beat app.js:3' }]),
    ),
    [times.at(-1)! + 100, 'StepBegin', { task, thread: 'main' }],
    [times.at(-1)! + 100, 'StepEnd', { thread: 'main', next: Between.Done }],
  ];
  const { periodic } = reportOf(
    ...rounds('first', 0, 100, 200),
    pause(250),
    ...rounds('second', 307, 407),
    resume(450),
    ...rounds('third', 707, 807),
  );
  expect(periodic).toMatchObject([{ name: 'beat', ticks: 7, driftMs: 7 }]);
});
