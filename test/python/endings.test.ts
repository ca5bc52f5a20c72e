import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { lacks } from '../support/needs';
import { record } from '../support/record';
import { scratch, startWeft } from '../support/weft';
import { expectRow, holdsOf, marked, program, PURE, PYTHON, waitsOf } from './support';

const PROGRAM = program('dies.py');

describe.skipIf(lacks('Python', PYTHON))('a program that dies in a deadlock', () => {
  test.each([
    ['kill', 'native'],
    ['exit', 'native'],
    ['segfault', 'native'],
    ['kill', 'pure'],
  ])('by %s, with the %s agent, leaves its open waits and its last event', async (how, agent) => {
    const env = agent === 'pure' ? PURE : process.env;
    const { model } = await record([PYTHON!, '-B', PROGRAM, how], { env });
    for (const [actor, resource] of [
      ['forwards', 'second'],
      ['backwards', 'first'],
    ]) {
      expectRow(waitsOf(model), {
        actor,
        resource,
        site: marked(PROGRAM, actor),
        outcome: Outcome.Open,
      });
    }
    expectRow(holdsOf(model), { site: marked(PROGRAM, 'last') });
    expect(model.info.complete).toBe(how === 'exit');
  });
});

test.skipIf(lacks('Python', PYTHON))(
  'a fork keeps its status at whichever moment it exits',
  async () => {
    // Each writes enough events for the agent's thread to start preparing the rest of its ring.
    const source = `import os, time
statuses = set()
for turn in range(100):
    if not os.fork():
        for _ in range(1100): os.write(1, b"")
        time.sleep(turn / 10_000)
        os._exit(99)
    statuses.add(os.wait()[1] / 256)
print(statuses)`;
    expect((await record([PYTHON!, '-c', source], { flags: ['--buffer', '2'] })).stdout).toBe(
      '{99.0}\n',
    );
  },
);

describe.skipIf(lacks('Python', PYTHON)).concurrent('when Weft itself is killed', () => {
  const source = `import os, sys, time
print("in", os.environ["WEFT_SESSION"], flush=True)
while sys.modules["_weft"].agent: time.sleep(0.01)
print("free", type(time.sleep).__flags__ == type(len).__flags__, ".ring" in open("/proc/self/maps").read())`;

  test.each([
    ['native', process.env],
    ['pure', PURE],
  ])('the %s agent stops by itself and cleans up', async (_, env) => {
    const recorder = startWeft(
      ['record', '-o', join(scratch(), 'trace.weft'), '--', PYTHON!, '-c', source],
      { env },
    );
    const [, folder] = await recorder.printed(/in (.*)\n/);
    recorder.child.kill('SIGKILL');
    expect((await recorder.finished).stdout).toContain('free True False');
    expect(existsSync(folder)).toBe(false);
  });
});
