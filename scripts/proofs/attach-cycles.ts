// Attaches to and detaches from a busy multi-threaded program of each runtime, over and over, and
// checks that it ends as it would have, with no more threads or descriptors.
//   npx tsx scripts/proofs/attach-cycles.ts [CYCLES] [path to a node or a python...]
import { deepStrictEqual, ok } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkIntegrity } from '../../core/model/integrity';
import { attach } from '../../main/attach/attach';
import { readStatus, readText } from '../../main/attach/system/proc';
import { loadTrace } from '../../main/trace-file';
import {
  BUSY,
  type BusyTarget,
  countOf,
  type Figures,
  startBusy,
} from '../../test/attach/busy-target';

const HANG_MS = 60_000;
const [cycles = '100', ...programs] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'weft-cycles-'));

function usage({ pid }: BusyTarget) {
  const rings = readText(`/proc/${pid}/maps`).match(/weft-session/g)?.length ?? 0;
  return { threads: countOf(pid, 'task'), descriptors: countOf(pid, 'fd'), rings };
}

function residentMb({ pid }: BusyTarget): number {
  return Math.round(Number(readStatus(`/proc/${pid}`)('VmRSS')[0]) / 1024);
}

async function cycle(target: BusyTarget, number: number): Promise<void> {
  const output = join(folder, 'cycle.weft');
  const before = await target.figures();
  const recording = await attach(target.pid, { output });
  // Some detach at once, while the agent is still settling in.
  await sleep((number * 37) % 150);
  await recording.stop();
  const model = await loadTrace(output);
  rmSync(output);
  deepStrictEqual(checkIntegrity(model), []);
  // The program is busy enough to use up the Node agent's ration of stacks now and then.
  const warnings = model.info.warnings.filter((text) => !text.startsWith('Tasks began too fast'));
  deepStrictEqual(warnings, []);
  ok(model.info.complete && model.info.eventCount > 0, 'the trace is incomplete');
  const isStill = ({ work }: Figures) => work.some(([jobs], at) => jobs === before.work[at][0]);
  while (isStill(await target.figures())) await sleep(10);
}

async function prove(command: readonly string[]): Promise<void> {
  const expected = await (await startBusy(command)).finish();
  const target = await startBusy(command);
  const watchdog = setTimeout(() => {
    console.error('The target hangs.');
    target.child.kill('SIGKILL');
  }, HANG_MS);
  try {
    const before = usage(target);
    const resident = [residentMb(target)];
    for (let number = 1; number <= Number(cycles); number++) {
      await cycle(target, number);
      watchdog.refresh();
      if (number % 25 === 0) resident.push(residentMb(target));
    }
    for (
      let look = 0;
      look < 100 && JSON.stringify(usage(target)) !== JSON.stringify(before);
      look++
    )
      await sleep(50);
    deepStrictEqual(usage(target), before);
    deepStrictEqual(await target.finish(), expected);
    console.log(
      `${command[0]}: ${cycles} cycles, same output, still ${before.threads} threads and ${before.descriptors} descriptors; resident MB every 25 cycles: ${resident.join(', ')}`,
    );
  } finally {
    clearTimeout(watchdog);
    target.child.kill('SIGKILL');
  }
}

const commands = programs.map((program) => [
  program,
  BUSY[basename(program).startsWith('node') ? 'node' : 'python'][1],
]);
try {
  for (const command of commands.length > 0 ? commands : Object.values(BUSY)) await prove(command);
} finally {
  rmSync(folder, { recursive: true });
}
