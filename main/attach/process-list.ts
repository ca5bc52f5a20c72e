import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { listPortably } from './portable/portable-list';
import { attachesPortably } from './portable/process-table';
import { likelyRefusal, type Refusal, refusalOf } from './refusals';
import { type Machine, readMachine, userName } from './system/machine';
import { numbersIn, readStat, TICK_MS } from './system/proc';
import type { RuntimeKind } from './system/runtime';
import { isRunning, readTarget, type Target } from './system/target';

const SAMPLE_MS = 250;

export interface ListedProcess {
  readonly pid: number;
  /** The nearest listed process above it, such as the master of a worker. */
  readonly parentPid: number | undefined;
  readonly user: string;
  readonly command: string;
  readonly runtime: RuntimeKind;
  /** Undefined for a process that Weft may not look into. */
  readonly version: string | undefined;
  /** Of one core, over the last quarter of a second. */
  readonly cpuPercent: number;
  /** Whether it has process ids of its own. */
  readonly container: boolean;
  readonly refusal: Refusal | undefined;
}

async function findTargets(machine: Machine): Promise<Target[]> {
  const targets: Target[] = [];
  for (const pid of numbersIn(machine.proc)) {
    const target = pid === process.pid ? undefined : readTarget(machine, pid);
    if (target?.runtime) targets.push(target);
    // A window's host calls this, and has other things to do.
    await breathe();
  }
  return targets;
}

async function measureCpu(targets: readonly Target[]): Promise<number[]> {
  const ticks = (): number[] => targets.map(({ folder }) => readStat(folder)?.cpuTicks ?? NaN);
  const [before, from] = [ticks(), performance.now()];
  await sleep(SAMPLE_MS);
  const [after, elapsed] = [ticks(), performance.now() - from];
  return after.map((now, at) => Math.round((100 * TICK_MS * (now - before[at])) / elapsed) || 0);
}

function listedAbove(
  { proc }: Machine,
  { parentPid }: Target,
  listed: ReadonlySet<number>,
): number | undefined {
  let pid: number | undefined = parentPid;
  while (pid && !listed.has(pid)) pid = readStat(`${proc}/${pid}`)?.parentPid;
  return pid || undefined;
}

async function listFromProc(machine: Machine): Promise<ListedProcess[]> {
  const targets = await findTargets(machine);
  const pids = new Set(targets.map(({ pid }) => pid));
  const cpu = await measureCpu(targets);
  return targets.flatMap((target, at): ListedProcess[] => {
    if (!target.runtime || !isRunning(target)) return [];
    return [
      {
        pid: target.pid,
        parentPid: listedAbove(machine, target, pids),
        user: userName(target.uid),
        command: target.commandLine.join(' ').trim() || target.name,
        runtime: target.runtime.kind,
        version: target.runtime.version,
        cpuPercent: cpu[at],
        container: target.innerPid !== target.pid,
        refusal: refusalOf(machine, target) ?? likelyRefusal(machine, target),
      },
    ];
  });
}

/** The Node and Python processes, busiest first. It touches none of them. */
export async function listProcesses(machine?: Machine): Promise<ListedProcess[]> {
  const found = await (attachesPortably()
    ? listPortably()
    : listFromProc(machine ?? readMachine()));
  return found.sort((a, b) => b.cpuPercent - a.cpuPercent || a.pid - b.pid);
}
