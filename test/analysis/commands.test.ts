import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventsOf, fileOf, type Line } from '../support/trace';
import { scratch, weft } from '../support/weft';
import { hold, inOrder, type Lines, locks, LOOP, sleep, step, tasks, threads, wait } from './lines';

function saved(...lines: Lines): string {
  const file = join(scratch(), 'trace.weft');
  writeFileSync(file, fileOf(eventsOf(inOrder(lines))));
  return file;
}

const lateLines = (name: string): Lines => [
  threads(name, 'steady', 'counter'),
  locks('values'),
  ...[0, 1300, 2300].map((at) => sleep(name, at, 1000)),
  ...[0, 1001, 2002].map((at) => sleep('steady', at, 1000, 'a.py:2')),
  hold('counter', 'values', 900, 1300),
  wait(name, 'values', 1000, 1300),
];
const late = saved(...lateLines('beat'));

describe.concurrent('weft report', () => {
  test('--json has the fields of the contract', async () => {
    const report = JSON.parse((await weft(['report', late, '--json'])).stdout);
    expect(report).toMatchObject({
      schema: 1,
      durationMs: 3300,
      complete: expect.any(Boolean),
      droppedEvents: 0,
      warnings: expect.any(Array),
      processes: [{ pid: '1', name: 'app', runtime: 'test' }],
      threads: [{ pid: '1', tid: '0', name: 'beat', slices: 0, lockWaitMs: 300 }, {}, {}],
      tasks: [],
      locks: [
        {
          name: 'values',
          kind: 'lock',
          contended: 1,
          waitMs: 300,
          waits: [{ waiter: 'beat', holder: 'counter', count: 1, waitMs: 300 }],
        },
      ],
      gil: null,
      periodic: [
        {
          name: 'beat',
          site: 'a.py:1',
          schedule: 'fixed-delay',
          periodMs: 1000,
          ticks: 3,
          jitterMs: { mean: 150, p50: 0, p99: 300, max: 300 },
          driftMs: 300,
          causes: [{ kind: 'lock', culprit: 'counter', ms: 300 }],
        },
        { name: 'steady', causes: [{ kind: 'work', culprit: null, ms: 2 }] },
      ],
      findings: [
        {
          kind: 'lock-held-long',
          involved: ['counter', 'beat', 'values'],
          site: 'a.py:9',
          startMs: 1000,
          endMs: 1300,
          costMs: 300,
        },
      ],
    });
    expect(report.threads[0]).not.toHaveProperty('gilHeldMs');
  });

  test.each([
    [{ CI: 'true' }, false],
    [{ FORCE_COLOR: '0' }, false],
    [{ FORCE_COLOR: 'false' }, false],
    [{ FORCE_COLOR: '1' }, true],
  ])('with %o, whether a pipe gets colours is %s', async (variables, isColored) => {
    const { stdout } = await weft(['report', late], { env: { ...process.env, ...variables } });
    expect(stdout.includes('\x1b[')).toBe(isColored);
  });

  test('opens on the worst thing, with names, numbers and the line', async () => {
    const [, , title, summary] = (await weft(['report', late])).stdout.split('\n');
    expect(title).toBe('Lock held for long, 300 ms lost');
    expect(summary).toContain(
      'counter held values (taken at a.py:9) for 400 ms. That kept beat waiting',
    );
  });

  test('names from a trace cannot steer the terminal', async () => {
    const name = 'a\x1b[2J\x9b\n\u202eb';
    const file = saved(...lateLines(name));
    const commands = [
      ['report', file],
      ['report', file, '--json'],
      ['check', file, '--max-jitter', '1'],
      ['compare', late, file],
    ];
    const outputs = await Promise.all(
      commands.map(async (command) => (await weft(command)).stdout),
    );
    for (const output of outputs) {
      expect(output).toContain('[2J');
      expect([...output].filter((character) => '\x1b\x9b\u202e'.includes(character))).toEqual([]);
    }
    expect(JSON.parse(outputs[1]).periodic[0].name).toBe(name);
  });

  test('--ticks makes a series of marks', async () => {
    const file = saved(
      threads('ui'),
      [0, 10, 25].map((at): Line => [at, 'Mark', { actor: 'ui', name: 'paint' }]),
    );
    const { stdout } = await weft(['report', file, '--json', '--ticks', 'paint', '--period', '10']);
    expect(JSON.parse(stdout).periodic).toMatchObject([
      { name: 'paint', origin: 'picked', driftMs: 5 },
    ]);
    expect(await weft(['report', file, '--ticks', 'pain'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('choose from paint'),
    });
  });
});

describe.concurrent('weft check', () => {
  const blocked = saved(
    LOOP,
    tasks('script'),
    step('script', 0, 500),
    [600, 'Task', { task: 'job' }],
    step('job', 600, 680),
  );
  const deadlocked = saved(
    threads('a'),
    locks('x'),
    hold('a', 'x', 0, Infinity),
    wait('a', 'x', 1, Infinity),
    [500, 'Alive'],
  );
  const blind = saved([0, 'Process', { pid: 1 }], threads('a'), [9, 'Alive']);
  const gappy = saved(...lateLines('beat'), [3400, 'Gap', { count: 1, since: 3350 }]);

  test.each<[string, string, number, string]>([
    [late, '--max-jitter 300 --max-drift 300 --max-lock-wait 300', 0, 'ok    lock wait 300 ms'],
    [late, '--max-jitter 299', 1, 'values held by counter at a.py:9'],
    [late, '--max-drift 299', 1, 'FAIL  drift 300 ms, over the budget of 299 ms: beat at a.py:1'],
    [late, '--max-lock-wait 299', 1, 'beat at a.py:5 waited for values, held by counter'],
    [late, '--max-jitter 5 --series steady', 0, 'steady at a.py:2'],
    [blocked, '--max-block 79', 1, 'FAIL  loop block 80.0 ms'],
    [blocked, '--max-block 80', 0, 'not counted: 500 ms of script'],
    [deadlocked, '', 1, 'FAIL  deadlock: a waits'],
    [gappy, '--max-jitter 299', 1, 'FAIL  jitter'],
    [late, '--max-jitter 5 --series stedy', 2, 'choose from beat and steady'],
    [late, '--max-block 5', 2, 'no event loop ran'],
    [blocked, '--max-drift 5', 2, 'no periodic work'],
    [blind, '--max-lock-wait 5', 2, 'does not record waits for locks'],
    [blind, '', 2, 'cannot check deadlock'],
    [gappy, '--max-jitter 300', 2, 'events were dropped'],
    [late, '--max-jitter 5s', 2, 'number of milliseconds'],
    [late, '--series beat', 2, '--series needs'],
  ])('case %#: $1 exits with $2', async (file, flags, status, said) => {
    const finished = await weft(['check', file, ...flags.split(' ').filter(Boolean)]);
    expect(finished.status).toBe(status);
    expect(status === 2 ? finished.stderr : finished.stdout).toContain(said);
  });
});

test('weft compare says what changed, or that nothing did', async () => {
  const cured = saved(threads('beat'), ...[0, 1000, 2000].map((at) => sleep('beat', at, 1000)));
  expect((await weft(['compare', late, late])).stdout).toContain('Nothing changed beyond noise.');
  const { stdout } = await weft(['compare', cured, late, '--json']);
  expect(JSON.parse(stdout)).toMatchObject({
    schema: 1,
    findings: { gone: [], new: [{ kind: 'lock-held-long' }] },
  });
});

test('a brief deadlock leads the summary, and keeps its place by cost in the JSON', async () => {
  const file = saved(
    ...lateLines('beat'),
    threads('x', 'y'),
    locks('left', 'right'),
    [3200, 'Acquire', { actor: 'x', resource: 'left' }],
    [3200, 'Acquire', { actor: 'y', resource: 'right' }],
    [3201, 'Wait', { actor: 'x', resource: 'right' }],
    [3201, 'Wait', { actor: 'y', resource: 'left' }],
  );
  expect((await weft(['report', file])).stdout.split('\n')[2]).toMatch(/^Deadlock/);
  const { findings } = JSON.parse((await weft(['report', file, '--json'])).stdout);
  expect(findings).toMatchObject([{ costMs: 300 }, { kind: 'deadlock' }]);
});
