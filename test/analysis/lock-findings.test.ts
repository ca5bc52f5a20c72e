import { describe, expect, test } from 'vitest';
import { ActorKind, Outcome, ResourceKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import {
  END,
  findingsOf,
  hold,
  kindsOf,
  locks,
  LOOP,
  sleep,
  step,
  tasks,
  threads,
  wait,
} from './lines';

describe('deadlock', () => {
  const crossed = [
    threads('a', 'b', 'c'),
    locks('x', 'y'),
    hold('a', 'x', 1, Infinity, 'a.py:1'),
    hold('b', 'y', 2, Infinity, 'b.py:1'),
    wait('a', 'y', 10, Infinity, 'a.py:2'),
    wait('b', 'x', 20, Infinity, 'b.py:2'),
  ];

  test('is one finding, with those queued behind it in its cost', () => {
    expect(findingsOf(...crossed, wait('c', 'x', 500, Infinity), END)).toMatchObject([
      {
        kind: 'deadlock',
        summary:
          'b waits at b.py:2 for x, which a holds (taken at a.py:1); a waits at a.py:2 for y, which b ' +
          'holds (taken at b.py:1). That lasted 980 ms, until the recording ended.',
        involved: ['b', 'a', 'x', 'y'],
        site: 'b.py:2',
        startMs: 20,
        costMs: 980 + 980 + 500,
      },
    ]);
  });

  test('is found though a time-out broke it', () => {
    const broken: Line[] = [
      [500, 'Resume', { actor: 'a', outcome: Outcome.TimedOut }],
      [501, 'Release', { actor: 'a', resource: 'x' }],
      [502, 'Resume', { actor: 'b' }],
    ];
    expect(findingsOf(...crossed, broken)).toMatchObject([
      { summary: expect.stringContaining('time-out') },
    ]);
  });

  test('is not found across dropped events', () => {
    expect(kindsOf(...crossed, [900, 'Gap', { count: 5, since: 800 }], END)).toEqual([]);
  });

  test('may run through a join, or through a signal that only the other can give', () => {
    const holder = [
      threads('a', 'b'),
      locks('x'),
      hold('a', 'x', 1, Infinity),
      wait('b', 'x', 5, Infinity),
      END,
    ];
    expect(kindsOf(...holder, [9, 'Join', { actor: 'a', target: 'b' }])).toEqual(['deadlock']);
    const signal: Line[] = [
      [0, 'Resource', { id: 'done', kind: ResourceKind.Event }],
      ...wait('a', 'done', 9, Infinity),
    ];
    expect(kindsOf(...holder, signal)).toEqual(['deadlock']);
    expect(kindsOf(...holder, signal, threads('who may yet signal'))).toEqual([
      'lock-held-waiting',
    ]);
  });

  test('may join tasks and threads: the loop waits for a thread that waits for a task', () => {
    const [finding, ...others] = findingsOf(
      LOOP,
      threads('worker'),
      locks('x'),
      hold('worker', 'x', 1, Infinity),
      tasks('handler'),
      [2, 'StepBegin', { task: 'handler', thread: 'main' }],
      wait('main', 'x', 3, Infinity),
      [4, 'Task', { task: 'reply', parent: 'worker' }],
      [5, 'Join', { actor: 'worker', target: 'reply' }],
      END,
    );
    expect([finding.kind, finding.involved.toSorted(), others]).toEqual([
      'deadlock',
      ['main', 'reply', 'worker', 'x'],
      [],
    ]);
  });

  test('may be a pool whose only worker waits for a job in its queue', () => {
    const job = (task: string, at: number): Line[] => [
      [at, 'Task', { task, kind: ActorKind.Job }],
      [at, 'Wait', { actor: task, resource: 'pool' }],
    ];
    const kinds = kindsOf(
      threads('worker'),
      [0, 'Resource', { id: 'pool', kind: ResourceKind.Pool, capacity: 1 }],
      [0, 'Serve', { thread: 'worker', resource: 'pool' }],
      job('outer', 1),
      [2, 'StepBegin', { task: 'outer', thread: 'worker' }],
      job('inner', 3),
      [4, 'Join', { actor: 'worker', target: 'inner' }],
      END,
    );
    expect(kinds).toEqual(['deadlock']);
  });

  test('a lock that is taken twice is one; a lock that was left behind is not', () => {
    const held = [threads('a', 'b'), locks('x'), hold('a', 'x', 1, Infinity), END];
    expect(findingsOf(...held, wait('a', 'x', 2, Infinity))[0].summary).toContain(
      'it already holds',
    );
    expect(
      findingsOf(...held, [5, 'End', { actor: 'a' }], wait('b', 'x', 9, Infinity)),
    ).toMatchObject([
      { kind: 'lock-held-long', summary: expect.stringContaining('a ended without releasing x') },
    ]);
  });
});

describe('lock order', () => {
  const nest = (actor: string, at: number, ...names: string[]) =>
    names.flatMap((name, depth) =>
      hold(actor, name, at + depth, at + 9 - depth, `a.py:${at + depth}`),
    );
  const cast = [threads('a', 'b', 'c'), locks('x', 'y', 'z')];

  test('finds cycles of two and of three', () => {
    expect(findingsOf(...cast, nest('a', 10, 'x', 'y'), nest('b', 20, 'y', 'x'))).toMatchObject([
      {
        kind: 'lock-order',
        site: 'a.py:21',
        involved: ['b', 'a', 'x', 'y'],
        startMs: 20,
        endMs: 29,
      },
    ]);
    expect(
      kindsOf(...cast, nest('a', 10, 'x', 'y'), nest('b', 20, 'y', 'z'), nest('c', 30, 'z', 'x')),
    ).toEqual(['lock-order']);
  });

  test('lets off one thread, and orders under a common lock', () => {
    expect(kindsOf(...cast, nest('a', 10, 'x', 'y'), nest('a', 20, 'y', 'x'))).toEqual([]);
    expect(kindsOf(...cast, nest('a', 10, 'z', 'x', 'y'), nest('b', 20, 'z', 'y', 'x'))).toEqual(
      [],
    );
  });
});

describe('a lock that costs time', () => {
  test('starves a heartbeat of three ticks, and that is no drift finding besides', () => {
    const passes = Array.from({ length: 30 }, (_, at) =>
      hold('counter', 'x', 90 + at * 10, 100 + at * 10 - 0.001),
    );
    expect(
      findingsOf(
        threads('beat', 'counter'),
        locks('x'),
        ...passes,
        sleep('beat', 0, 95),
        wait('beat', 'x', 95, 390),
        sleep('beat', 390, 95),
        sleep('beat', 485, 95),
      ),
    ).toMatchObject([
      {
        kind: 'lock-starvation',
        summary:
          'beat waited 295 ms for x at a.py:5 while counter released it and took it again 29 times at ' +
          'a.py:9. It put beat 295 ms behind in 3 ticks.',
        site: 'a.py:9',
      },
    ]);
  });

  test('makes a convoy of those that pass it in turn', () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const turns = names.map((name, at) => [
      ...(at > 0 ? wait(name, 'x', 1, at * 50) : []),
      ...hold(name, 'x', at * 50, at * 50 + 50),
    ]);
    expect(findingsOf(threads(...names), locks('x'), ...turns)).toMatchObject([
      { kind: 'lock-convoy', summary: expect.stringContaining('Up to 5 at a time'), costMs: 745 },
    ]);
  });

  test('is held across an await', () => {
    const findings = findingsOf(
      LOOP,
      tasks('writer', 'reader'),
      locks('x'),
      [1, 'Acquire', { actor: 'writer', resource: 'x' }],
      step('writer', 0, 2, ['Io', { name: 'send', stack: 'a.py:7' }]),
      step('reader', 2, 3, ['Wait', { resource: 'x' }]),
      [300.5, 'Release', { actor: 'writer', resource: 'x' }],
      step('writer', 300, 301),
      step('reader', 301, 302),
    );
    expect(findings).toMatchObject([
      { kind: 'lock-held-waiting', site: 'a.py:7', involved: ['writer', 'reader', 'x'] },
    ]);
  });

  test('is not blamed when its holder only waits for another lock', () => {
    const findings = findingsOf(
      threads('a', 'b', 'c'),
      locks('outer', 'inner'),
      hold('a', 'inner', 0, 500),
      hold('b', 'outer', 1, 502),
      wait('b', 'inner', 2, 500),
      wait('c', 'outer', 3, 502),
    );
    expect(findings).toMatchObject([{ kind: 'lock-held-long', involved: ['a', 'b', 'inner'] }]);
  });
});
