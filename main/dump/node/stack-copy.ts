import { execFileSync } from 'node:child_process';
import { injectorCommand } from '../../attach/injector';
import { readText } from '../../attach/system/proc';
import {
  type Address,
  addressIn,
  type ProcessMemory,
  WORD_BYTES,
} from '../../attach/system/process-memory';
import type { Target } from '../../attach/system/target';
import type { KernelThread } from '../kernel-threads';

const MOST_STACK_BYTES = 1 << 20;

/** A thread's native stack at one moment. `bytes` begin at `sp`. */
export interface StackCopy {
  readonly pc: Address;
  readonly sp: Address;
  /** The frame pointer; 0 for a sleeping thread, since the kernel does not tell it. */
  readonly fp: Address;
  readonly bytes: Buffer;
}

function endOfMapping({ folder }: Target, address: Address): Address {
  for (const [, start, end] of readText(`${folder}/maps`).matchAll(/^(\w+)-(\w+) /gm)) {
    if (parseInt(start, 16) <= address && address < parseInt(end, 16)) return parseInt(end, 16);
  }
  return address;
}

/** A sleeping thread is left alone. A running one is stopped for as long as the copy takes. */
export function copyStack(
  target: Target,
  memory: ProcessMemory,
  { id, call }: KernelThread,
): StackCopy | undefined {
  if (call) {
    const { pc, sp } = call;
    const length = Math.min(MOST_STACK_BYTES, endOfMapping(target, sp) - sp);
    return { pc, sp, fp: 0, bytes: memory.bytes(sp, length) };
  }
  try {
    const output = execFileSync(...injectorCommand('read-stack', String(target.pid), String(id)), {
      maxBuffer: 2 * MOST_STACK_BYTES,
      stdio: 'pipe',
    });
    const [pc, sp, fp] = [0, 1, 2].map((word) => addressIn(output, word * WORD_BYTES));
    return { pc, sp, fp, bytes: output.subarray(3 * WORD_BYTES) };
  } catch {
    return undefined;
  }
}
