import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Report } from '../../core/analysis/report';
import { Accuracy } from '../../core/model/schema';
import { lacks, ROOT } from '../support/needs';
import { DEPENDS_ON_SCHEDULER } from '../support/scheduler';
import { record } from '../support/record';
import { weft } from '../support/weft';
import { holdsOf, onEachPython, PURE, PYTHON, rowsOf } from './support';

async function recorded(python: string, ...args: string[]) {
  const run = await record([python, ...args], { env: PURE, cwd: join(ROOT, 'samples', 'python') });
  const report = JSON.parse((await weft(['report', run.file, '--json'])).stdout) as Report;
  return { ...run, report };
}

// Waits for the GIL are inferred from CPU time, which a busy machine gives out as it likes.
describe.skipIf(lacks('Python', PYTHON))('the pure agent', () => {
  test(
    'names the thread that keeps the GIL, and marks that as inferred',
    DEPENDS_ON_SCHEDULER,
    async () => {
      // On a busy machine, only a call that really blocks gives the other thread time to take the GIL.
      const source = `import runpy, select, socket
socket.socket.recv = lambda self, size: (select.select([], [], [], 1e-4), self.recv_into(bytearray(size)))
runpy.run_path("gil_convoy.py", run_name="__main__")`;
      const { report, model } = await recorded(PYTHON!, '-c', source);
      expect(report.findings[0]).toMatchObject({
        kind: 'gil-convoy',
        summary: expect.stringMatching(/^relay had to win the GIL back from crunch/),
        site: expect.stringMatching(/gil_convoy\.py:(19|20)$/),
      });
      expect(report.gil?.accuracy).not.toBe('exact');
      const holds = holdsOf(model);
      const ofGil = rowsOf(model.holds).filter((row) => holds[row].resource === 'GIL');
      expect(new Set(ofGil.map((row) => model.holds.accuracy[row]))).toEqual(
        new Set([Accuracy.Inferred]),
      );
    },
  );

  test('names the line that blocks a loop', async () => {
    const { report } = await recorded(PYTHON!, 'blocking_call.py');
    expect(report.findings[0]).toMatchObject({
      kind: 'loop-blocked',
      summary: expect.stringMatching(/^write_reports /),
      site: expect.stringMatching(/blocking_call\.py:15$/),
    });
  });

  test("gives a sleeper's lateness to the thread that computes", DEPENDS_ON_SCHEDULER, async () => {
    const source = `import threading, time
def spin():
    while True: pass
threading.Thread(target=spin, name="spin", daemon=True).start()
for _ in range(30): time.sleep(0.02)`;
    const { report } = await recorded(PYTHON!, '-c', source);
    const { causes } = report.periodic[0];
    expect(causes).toContainEqual(expect.objectContaining({ kind: 'gil', culprit: 'spin' }));
    expect(causes.map(({ kind }) => kind)).not.toContain('timer');
  });
});

onEachPython(
  (python) =>
    test("the pure agent's thread does not make Python warn of a fork", async () => {
      const source = `import os, time
for _ in range(3):
    os.fork() or os._exit(0)
    os.wait(); time.sleep(0.3)`;
      const { stderr } = await record([python, '-W', 'always', '-c', source], { env: PURE });
      expect(stderr).not.toContain('multi-threaded');
    }),
  ['3.12', '3.15'],
);
