import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { Model } from '../../core/model/model';
import { HoldFlag, WaitKind } from '../../core/model/schema';
import { loadTrace } from '../../main/trace-file';
import { lacks } from '../support/needs';
import { sound } from '../support/trace';
import { scratch, start, weft } from '../support/weft';
import { expectRow, holdsOf, onEachPython, pythonWith, waitsOf } from './support';

async function attachedTo(python: string, source: string): Promise<Model> {
  const target = start([python, '-uc', source]);
  onTestFinished(() => void target.child.kill());
  await target.printed(/running/);
  const file = join(scratch(), 'trace.weft');
  const pid = String(target.child.pid);
  const { status, stderr } = await weft(['attach', pid, '--duration', '1.5', '-o', file]);
  expect([status, target.child.exitCode], stderr).toEqual([0, null]);
  const model = sound(await loadTrace(file));
  expect(model.info.warnings).toEqual([]);
  expectRow(waitsOf(model), { actor: 'beat', kind: WaitKind.Sleep, timeout: 20 });
  return model;
}

onEachPython(
  (python) =>
    test('attach finds a loop, and a lock that was taken before', async () => {
      const source = `import asyncio, threading
guard = threading.Lock()
async def beat():
    print("running")
    while True: await asyncio.sleep(0.02)
with guard: asyncio.run(beat())`;
      const holds = holdsOf(await attachedTo(python, source));
      expectRow(holds, { resource: 'GIL', actor: 'MainThread' });
      expect(expectRow(holds, { resource: 'guard' }).flags & HoldFlag.Open).toBeTruthy();
    }),
  ['3.14', '3.15'],
);

const withGevent = pythonWith('gevent');
test.skipIf(lacks('gevent', withGevent))('attach follows a hub that was running', async () => {
  const source = `from gevent import monkey, spawn; monkey.patch_all()
import time
def beat():
    print("running")
    while True: time.sleep(0.02)
spawn(beat).join()`;
  const holds = holdsOf(await attachedTo(withGevent!, source));
  expectRow(holds, { resource: 'event loop', actor: 'beat' });
});
