/** Shorthands for the lines of tiny traces, and for reading what an analysis made of them. */
import { analyse } from '../../core/analysis/analyse';
import { type Blame, CAUSE_NAMES } from '../../core/analysis/causes/cause';
import { toReport } from '../../core/analysis/report';
import { culpritName } from '../../core/analysis/wording';
import { ActorFlag, Between, PeerKind, ResourceKind } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import { type Line, trace } from '../support/trace';

export type Lines = readonly (Line | readonly Line[])[];

/** The lines may come in any order; those of one moment keep theirs. */
export function inOrder(lines: Lines): Line[] {
  const flat = lines.flatMap((each) => (typeof each[0] === 'number' ? [each] : each)) as Line[];
  return flat.sort((a, b) => a[0] - b[0]);
}

export function traceOf(...lines: Lines): Model {
  return trace(...inOrder(lines));
}

export function reportOf(...lines: Lines) {
  const model = traceOf(...lines);
  return toReport(model, analyse(model));
}

export const findingsOf = (...lines: Lines) => reportOf(...lines).findings;
export const kindsOf = (...lines: Lines) => findingsOf(...lines).map(({ kind }) => kind);
export const END: Line = [1000, 'Alive'];

export const threads = (...names: string[]): Line[] =>
  names.map((thread) => [0, 'Thread', { thread }]);

export const tasks = (...names: string[]): Line[] => names.map((task) => [0, 'Task', { task }]);

export const locks = (...names: string[]): Line[] =>
  names.map((id) => [0, 'Resource', { id, kind: ResourceKind.Lock, capacity: 1 }]);

export const LOOP: Line[] = [
  [0, 'Thread', { thread: 'main', flags: ActorFlag.Main }],
  [0, 'Resource', { id: 'loop', kind: ResourceKind.Loop, capacity: 1 }],
  [0, 'Serve', { thread: 'main', resource: 'loop' }],
];

/** A thread sleeps, and goes on `late` after it was due. */
export const sleep = (
  actor: string,
  at: number,
  delay: number,
  stack = 'beat a.py:1',
  late = 0,
): Line[] => [
  [at, 'Sleep', { actor, delay, stack }],
  [at + delay + late, 'Resume', { actor }],
];

export const hold = (
  actor: string,
  resource: string,
  from: number,
  to: number,
  stack = 'a.py:9',
): Line[] => [
  [from, 'Acquire', { actor, resource, stack }],
  ...(to < Infinity ? [[to, 'Release', { actor, resource }] as const] : []),
];

export const wait = (
  actor: string,
  resource: string,
  from: number,
  to: number,
  stack = 'a.py:5',
): Line[] => [
  [from, 'Wait', { actor, resource, stack }],
  ...(to < Infinity ? [[to, 'Resume', { actor }] as const] : []),
];

/** A step on the loop, which ends with the task done unless it has a wait event to `end` with. */
export const step = (task: string, from: number, to: number, end?: [Line[1], Line[2]]): Line[] => [
  [from, 'StepBegin', { task, thread: 'main' }],
  ...(end ? [[to, end[0], { actor: task, ...end[1] }] as const] : []),
  [to, 'StepEnd', { thread: 'main', next: end ? Between.Unknown : Between.Done }],
];

/** Such as `['lock counter 200', 'work 5']`. */
export function told(model: Model, blames: readonly Blame[]): string[] {
  return blames.map((blame) =>
    [CAUSE_NAMES[blame.cause], culpritName(model, blame), Number(blame.ms.toFixed(6))]
      .filter((part) => part !== null)
      .join(' '),
  );
}

export interface Call {
  readonly stack?: string;
  readonly peer?: string;
  readonly channel?: number;
  readonly sentAt?: number;
}

/** A task asks a peer at `from`, in a step of no length, and has its answer at `to`. */
export const call = (task: string, from: number, to: number, about: Call = {}): Line[] => {
  const {
    stack = 'get a.js:1 > query /node_modules/db/index.js',
    peer = 'db:1',
    channel = 1,
    sentAt,
  } = about;
  return [
    [from, 'StepBegin', { task, thread: 'main' }],
    [from, 'StepEnd', { thread: 'main', stack }],
    [from, 'Peer', { actor: task, kind: PeerKind.Network, peer, channel, sentAt }],
    ...(to < Infinity ? [[to, 'Wake', { actor: task }] as const] : []),
  ];
};

/** A task that serves a request, and ends with it. */
export const request = (
  task: string,
  name: string,
  from: number,
  to: number,
  channel = 0,
): Line[][] => [
  [
    [from, 'Task', { task, name }],
    [from, 'Request', { actor: task, name, channel }],
  ],
  to < Infinity ? [[to, 'Response', { actor: task, status: 200 }], ...step(task, to, to)] : [],
];

/** A request that makes one call, which takes all of its time. */
export const served = (
  task: string,
  name: string,
  from: number,
  to: number,
  about?: Call,
): Line[] => {
  const [begin, end] = request(task, name, from, to);
  return [...begin, ...call(task, from, to, about), ...end];
};
