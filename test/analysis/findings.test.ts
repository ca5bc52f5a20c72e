import { describe, expect, test } from 'vitest';
import { ActorKind, Between, Feature, Outcome, ResourceKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import {
  hold,
  type Lines,
  locks,
  LOOP,
  reportOf,
  sleep,
  step,
  tasks,
  threads,
  wait,
} from './lines';

const findingsOf = (...lines: Lines) => reportOf(...lines).findings;
const kindsOf = (...lines: Lines) => findingsOf(...lines).map(({ kind }) => kind);
const END: Line = [1000, 'Alive'];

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

describe('a blocked loop', () => {
  const beat = (wakes: number) => [
    ...step('beat', 0, 1, ['Sleep', { delay: 100, stack: 'a.py:1' }]),
    ...step('beat', wakes, wakes + 1),
  ];

  test('names the blocking call, and the lock that it waited for gets no finding of its own', () => {
    const findings = findingsOf(
      LOOP,
      threads('worker'),
      locks('x'),
      tasks('beat'),
      beat(400),
      [50, 'Task', { task: 'handler' }],
      step('handler', 50, 400),
      hold('worker', 'x', 40, 399),
      wait('main', 'x', 51, 399, 'save a.py:5'),
    );
    expect(findings).toMatchObject([
      {
        kind: 'loop-blocked',
        summary:
          'handler blocked the event loop for 350 ms in save at a.py:5, because of x held by worker. ' +
          'That kept beat waiting for up to 299 ms.',
        site: 'a.py:5',
      },
    ]);
  });

  test('may be many short steps in a row', () => {
    const burst = Array.from({ length: 30 }, (_, at): Line[] => [
      [100 + at * 10, 'StepBegin', { task: 'spin', thread: 'main' }],
      [110 + at * 10, 'StepEnd', { thread: 'main', next: at < 29 ? Between.Ready : Between.Done }],
    ]);
    expect(
      findingsOf(LOOP, tasks('beat'), [100, 'Task', { task: 'spin' }], ...burst, beat(400)),
    ).toMatchObject([{ kind: 'loop-blocked', involved: ['spin', 'beat', 'loop'], costMs: 299 }]);
  });

  test('is not a long first step, nor one that only waited for a core', () => {
    expect(kindsOf(LOOP, tasks('script'), step('script', 0, 900))).toEqual([]);
    const slow = [
      LOOP,
      tasks('beat'),
      beat(200),
      [80, 'Task', { task: 'job' }] as Line,
      step('job', 80, 200),
    ];
    const cpu = (used: number): Line[] => [
      [70, 'Cpu', { thread: 'main', used: 0 }],
      [210, 'Cpu', { thread: 'main', used }],
    ];
    expect(kindsOf(...slow, cpu(5))).toEqual([]);
    expect(kindsOf(...slow, cpu(120))).toEqual(['loop-blocked']);
  });

  test('is any long step where nothing else was observed, placed by its slices', () => {
    const findings = findingsOf(
      [0, 'Process', { pid: 1, features: Feature.LongSteps }],
      LOOP,
      tasks('job'),
      step('job', 0, 200),
      [1, 'SliceBegin', { actor: 'job', name: 'parse', stack: 'parse a.py:4', id: 1 }],
      [190, 'SliceEnd', { id: 1 }],
    );
    expect(findings).toMatchObject([{ kind: 'loop-blocked', site: 'a.py:4' }]);
  });

  test('is a step that never ended', () => {
    const [{ summary }] = findingsOf(
      LOOP,
      tasks('script'),
      [0, 'StepBegin', { task: 'script', thread: 'main' }],
      END,
    );
    expect(summary).toBe(
      'script blocked the event loop for 1.00 s, and still did when the recording ended.',
    );
  });
});

describe('awaits in a row', () => {
  const awaiting = (name: string, ...stacks: string[]) =>
    kindsOf(
      LOOP,
      tasks('page'),
      ...stacks.map((stack, at) => step('page', at * 100, at * 100 + 1, ['Io', { name, stack }])),
      step('page', stacks.length * 100, stacks.length * 100 + 1),
    );

  test('are hinted at on lines that follow each other, at any depth, and in a loop', () => {
    expect(awaiting('get', 'main a.js:30 > page a.js:1', 'page a.js:2', 'page a.js:3')).toEqual([
      'serial-awaits',
    ]);
    expect(
      awaiting('get', ...[1, 2, 3].map((line) => `main a.py:30 > page a.py:${line} > ask a.py:9`)),
    ).toEqual(['serial-awaits']);
    expect(awaiting('get', ...Array(3).fill('page a.py:1'))).toEqual(['serial-awaits']);
  });

  test('are not two calls, distant lines, or the reads of one connection', () => {
    expect(awaiting('get', 'page a.py:1', 'page a.py:2')).toEqual([]);
    expect(awaiting('get', 'page a.py:1', 'page a.py:20', 'page a.py:40')).toEqual([]);
    expect(awaiting('StreamReader.readline', ...Array(5).fill('page a.py:1'))).toEqual([]);
  });
});

describe('the GIL', () => {
  /** `relay` makes quick calls, and gets the GIL back `after` each. */
  const calls = (after: number, preempted: number): Line[] =>
    Array.from({ length: 40 }, (_, call): Line[] => {
      const at = call * (after + 2);
      return [
        [at, 'GilTake', { thread: 'crunch' }],
        [at + 1, 'GilWait', { thread: 'relay' }],
        [at + 1 + after, 'GilDrop', { thread: 'crunch', preempted }],
        [at + 1 + after, 'GilTake', { thread: 'relay' }],
        [at + 2 + after, 'GilDrop', { thread: 'relay' }],
      ];
    }).flat();

  test('makes a convoy when each call must wait for a pre-emption', () => {
    expect(findingsOf(threads('relay', 'crunch'), calls(5, 1))).toMatchObject([
      { kind: 'gil-convoy', involved: ['crunch', 'relay', 'GIL'], costMs: 39 * 5 },
    ]);
    expect(kindsOf(threads('relay', 'crunch'), calls(5, 0))).toEqual([]);
    expect(kindsOf(threads('relay', 'crunch'), calls(0.5, 1))).toEqual([]);
  });
});

describe('drift', () => {
  const rounds = (every: number, late = 0, stack = 'a.py:1') =>
    Array.from({ length: 11 }, (_, at) => sleep('beat', at * every, 100, stack, late));

  test('says what it came from, and how to compensate', () => {
    expect(findingsOf(threads('beat'), ...rounds(120))).toMatchObject([
      {
        summary:
          'beat at a.py:1 came round every 120 ms instead of every 100 ms, and was 200 ms behind after ' +
          '11 ticks. The time went to: 100% its own work.',
        advice: expect.stringContaining('deadline'),
        costMs: 200,
      },
    ]);
  });

  test("is no finding in a library's loop, which is placed in the library", () => {
    const stack =
      'main a.py:1 > poll /x/site-packages/lib.py:7 > sleep /x/lib/python3.11/time.py:2';
    const { periodic, findings } = reportOf(threads('beat'), ...rounds(120, 0, stack));
    expect([periodic[0].site, findings]).toEqual(['/x/site-packages/lib.py:7', []]);
  });

  test('is no finding when slight, from the system, or of a loop that only pauses', () => {
    expect(kindsOf(threads('beat'), ...rounds(104))).toEqual([]);
    expect(kindsOf(threads('beat'), ...rounds(120, 20))).toEqual([]);
    expect(kindsOf(threads('beat'), ...rounds(900))).toEqual([]);
  });
});
