/** Small traces, ten seconds long, so that a share of the timeline's width is easily a time. */
import { ActorKind, Between, ResourceKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';

export const DURATION = 10_000;

const inOrder = (lines: Line[]) => lines.sort((a, b) => a[0] - b[0]);
export const times = (from: number, to: number, step: number) =>
  Array.from({ length: Math.ceil((to - from) / step) }, (_, at) => from + at * step);

/**
 * The counter holds the lock for 10 ms at a time. The heartbeat sleeps 1 s and then wants it: it
 * waits from 1 to 1.5 s, 2.5 to 5.5 s, 6.5 to 7 s and 8 to 8.5 s.
 */
export function starvingHeartbeat(until = DURATION): Line[] {
  const lock = { resource: 'values_lock' };
  const sleep = { actor: 'heartbeat', stack: 'beat app.py:12', delay: 1000 };
  const waits = [
    [1000, 1500],
    [2500, 5500],
    [6500, 7000],
    [8000, 8500],
  ];
  const lines = inOrder([
    [0, 'Thread', { thread: 'main', tid: 1 }],
    [0, 'Thread', { thread: 'heartbeat', tid: 2 }],
    [0, 'Thread', { thread: 'counter', tid: 3 }],
    [0, 'Resource', { id: 'values_lock', kind: ResourceKind.Lock, capacity: 1 }],
    [0, 'Join', { actor: 'main', target: 'counter' }],
    [0, 'Sleep', sleep],
    ...times(10, 9000, 10).map((at): Line => [at, 'Release', { actor: 'counter', ...lock }]),
    ...waits.flatMap(([from, to]): Line[] => [
      [from, 'Resume', { actor: 'heartbeat' }],
      [from, 'Wait', { actor: 'heartbeat', ...lock, stack: 'check app.py:20' }],
      [to, 'Resume', { actor: 'heartbeat' }],
      [to, 'Acquire', { actor: 'heartbeat', ...lock }],
      [to, 'Release', { actor: 'heartbeat', ...lock }],
      [to, 'Sleep', sleep],
    ]),
    ...times(0, 8990, 10).map((at): Line => [
      at,
      'Acquire',
      { actor: 'counter', ...lock, stack: 'count app.py:7' },
    ]),
  ]);
  return [...lines.filter(([time]) => time <= until), [until, 'Finish']];
}

export const HOSTILE = '<img src=x onerror=alert(1)>\x1b[31m';

/** One of everything else: overlapping tasks, calls, samples, marks, a flow, a counter and a gap. */
export function busyService(): Line[] {
  const requests = times(0, 6000, 50).flatMap((at): Line[] => {
    const task = `request ${at}`;
    return [
      [at, 'Task', { task, name: 'GET /items', kind: ActorKind.Request }],
      [at + 1, 'StepBegin', { task, thread: 'loop' }],
      [at + 5, 'StepEnd', { thread: 'loop', next: Between.Io }],
      [at + 120, 'StepBegin', { task, thread: 'loop', was: Between.Io, readyAt: at + 118 }],
      [at + 125, 'StepEnd', { thread: 'loop', next: Between.Done }],
    ];
  });
  return inOrder([
    [0, 'Thread', { thread: 'loop', tid: 1 }],
    [0, 'Resource', { id: 'event loop', kind: ResourceKind.Loop }],
    [0, 'Serve', { thread: 'loop', resource: 'event loop' }],
    ...requests,
    [0, 'Thread', { thread: 'parser', tid: 2 }],
    [1000, 'SliceBegin', { actor: 'parser', name: 'load', id: 1 }],
    [2000, 'SliceBegin', { actor: 'parser', name: 'tokenize', id: 2 }],
    [3000, 'SliceEnd', { id: 2 }],
    [3500, 'Send', { actor: 'parser', channel: 'results', number: 1 }],
    [4000, 'SliceEnd', { id: 1 }],
    [5000, 'Mark', { actor: 'parser', name: 'cache warm' }],
    ...times(6100, 7100, 100).map((at): Line => [
      at,
      'Sample',
      { thread: 'parser', stack: 'run a.js:1 > inflate b.js:2', weight: 100 },
    ]),
    ...times(0, 12, 1).map((id): Line => [
      5500,
      'SliceBegin',
      { actor: 'odd', name: `level ${id}`, id: 10 + id },
    ]),
    ...times(0, 12, 1).map((id): Line => [7500, 'SliceEnd', { id: 21 - id }]),
    [0, 'Thread', { thread: 'odd', name: HOSTILE, tid: 3 }],
    [1000, 'SliceBegin', { actor: 'odd', name: HOSTILE, id: 3 }],
    [4500, 'Receive', { actor: 'odd', channel: 'results', number: 1 }],
    [5000, 'SliceEnd', { id: 3 }],
    [6000, 'Sleep', { actor: 'odd', delay: 1000, inferred: true }],
    [7000, 'Resume', { actor: 'odd' }],
    ...times(0, 3, 1).flatMap((at): Line[] => [
      [0, 'Thread', { thread: `spare-${at}`, tid: 10 + at }],
      [0, 'Io', { actor: `spare-${at}`, name: 'recv' }],
    ]),
    [1000, 'Counter', { name: 'queue depth', value: 10 }],
    [4000, 'Counter', { name: 'queue depth', value: 40 }],
    [9500, 'Gap', { count: 1234, since: 8000 }],
    [DURATION, 'Finish'],
  ]);
}
