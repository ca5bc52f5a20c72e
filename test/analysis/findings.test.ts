import { describe, expect, test } from 'vitest';
import { Between, Feature } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import {
  END,
  findingsOf,
  hold,
  kindsOf,
  locks,
  LOOP,
  reportOf,
  sleep,
  step,
  tasks,
  threads,
  wait,
} from './lines';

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
  const pageThatAwaits = (name: string, stacks: string[]) => [
    LOOP,
    tasks('page'),
    ...stacks.map((stack, at) => step('page', at * 100, at * 100 + 1, ['Io', { name, stack }])),
    step('page', stacks.length * 100, stacks.length * 100 + 1),
  ];
  const awaiting = (name: string, ...stacks: string[]) => kindsOf(...pageThatAwaits(name, stacks));

  test('are hinted at on lines that follow each other, at any depth', () => {
    expect(awaiting('get', 'main a.js:30 > page a.js:1', 'page a.js:2', 'page a.js:3')).toEqual([
      'serial-awaits',
    ]);
    expect(
      awaiting('get', ...[1, 2, 3].map((line) => `main a.py:30 > page a.py:${line} > ask a.py:9`)),
    ).toEqual(['serial-awaits']);
  });

  test('in a loop are a note, since each answer may lead to the next', () => {
    const { findings, notes } = reportOf(...pageThatAwaits('get', Array(3).fill('page a.py:1')));
    expect([findings, notes.map(({ kind }) => kind)]).toEqual([[], ['serial-awaits']]);
  });

  test('in a loop are a finding once a request waits for them', () => {
    const request: Line[] = [
      [0, 'Request', { actor: 'page', name: 'GET /' }],
      [301, 'Response', { actor: 'page', status: 200 }],
    ];
    const lines = pageThatAwaits('get', Array(3).fill('page a.py:1'));
    expect(kindsOf(...lines, request)).toEqual(['serial-awaits']);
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

  test('that one thread keeps is held, even if the other was pre-empted just before', () => {
    const turn = (thread: string, from: number, to: number, preempted: number): Line[] => [
      [from, 'GilTake', { thread }],
      [to, 'GilDrop', { thread, preempted, stack: `${thread} a.py:1` }],
    ];
    const turns = [turn('beat', 0, 5, 1), turn('adder', 5, 900, 1), turn('beat', 900, 901, 0)];
    expect(kindsOf(threads('beat', 'adder'), ...turns)).toEqual(['gil-held']);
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
