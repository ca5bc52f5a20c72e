/** What the kernel says of each thread of a process. */
import { numbersIn, readStat, readStatus, readText, TICK_MS } from '../attach/system/proc';
import type { Address } from '../attach/system/process-memory';
import type { Target } from '../attach/system/target';

/** System calls by what they wait for, with their numbers on x64 and on arm64. */
const CALLS = {
  read: { x64: [0, 17, 19, 45, 47], arm64: [63, 65, 67, 207, 212] },
  write: { x64: [1, 18, 20, 40, 44, 46], arm64: [64, 66, 68, 71, 206, 211] },
  sync: { x64: [74, 75], arm64: [82, 83] },
  'file lock': { x64: [72, 73], arm64: [25, 32] },
  open: { x64: [2, 257], arm64: [56] },
  connect: { x64: [42], arm64: [203] },
  accept: { x64: [43, 288], arm64: [202, 242] },
  poll: { x64: [7, 271], arm64: [73] },
  select: { x64: [23, 270], arm64: [72] },
  epoll: { x64: [232, 281, 441], arm64: [22, 441] },
  sleep: { x64: [35, 230], arm64: [101, 115] },
  signal: { x64: [34, 128, 130], arm64: [133, 137] },
  wait: { x64: [61], arm64: [260] },
  waitid: { x64: [247], arm64: [95] },
  futex: { x64: [202], arm64: [98] },
} satisfies Record<string, Record<string, number[]>>;

export interface SystemCall {
  /** Undefined for one that is not listed above. */
  readonly name: keyof typeof CALLS | undefined;
  readonly args: readonly number[];
  readonly sp: Address;
  readonly pc: Address;
}

export interface KernelThread {
  readonly id: number;
  /** Its id as its process sees it, which differs in a container. */
  readonly innerId: number;
  readonly name: string;
  /** The kernel's letter, such as `R` for running and `T` for stopped. */
  readonly state: string;
  /** Undefined while it runs, and without the right to use ptrace. */
  readonly call: SystemCall | undefined;
  readonly cpuMs: number;
}

function callOf(folder: string): SystemCall | undefined {
  const [number, ...rest] = readText(`${folder}/syscall`).trim().split(' ').map(Number);
  if (rest.length < 2) return undefined;
  const [name] = Object.entries(CALLS).find(([, numbers]) =>
    (numbers as Record<string, number[] | undefined>)[process.arch]?.includes(number),
  ) ?? [undefined];
  const [sp, pc] = rest.splice(-2);
  return { name: name as SystemCall['name'], args: rest, sp, pc };
}

export function readKernelThread(target: Target, id: number): KernelThread | undefined {
  const folder = `${target.folder}/task/${id}`;
  const stat = readStat(folder);
  if (!stat) return undefined;
  return {
    id,
    innerId: target.innerPid === target.pid ? id : Number(readStatus(folder)('NSpid').at(-1) ?? id),
    name: stat.name,
    state: stat.state,
    cpuMs: stat.cpuTicks * TICK_MS,
    call: callOf(folder),
  };
}

export function readKernelThreads(target: Target): KernelThread[] {
  return numbersIn(`${target.folder}/task`).flatMap((id) => readKernelThread(target, id) ?? []);
}
