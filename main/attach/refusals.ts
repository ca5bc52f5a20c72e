/** Why a process cannot be attached to, as far as that shows without touching it. */
import { UserError } from '../../core/user-error';
import { isAlive } from '../capture/is-alive';
import { signalRefusal } from './node/signal';
import { mayHaveInspector } from './node/sockets';
import { type Machine, userName } from './system/machine';
import { readStat, readText } from './system/proc';
import { describeRuntime, isAtLeast, type Runtime } from './system/runtime';
import { runtimesBelow, sharesNamespace, type Target } from './system/target';

export interface Refusal {
  /** A short phrase, such as `it belongs to postgres`. */
  readonly cause: string;
  readonly cure: string;
}

const OLDEST = { node: '20', python: '3.8' } as const;
export const RECORD_INSTEAD = 'start the program with "weft record"';

export class Refused extends UserError {
  constructor(
    pid: number,
    readonly refusal: Refusal,
  ) {
    super(`cannot attach to process ${pid}: ${refusal.cause}; ${refusal.cure}`);
  }
}

export function refused(pid: number, refusal: Refusal): Refused {
  return new Refused(pid, refusal);
}

export const NO_PROCESS: Refusal = {
  cause: 'there is no such process',
  cure: '"weft ps" lists the Node and Python processes',
};

export const EXITED: Refusal = { cause: 'it has exited', cure: NO_PROCESS.cure };

export function alreadyRecorded(recorder?: number): Refusal {
  if (recorder && !isAlive(recorder)) {
    return {
      cause: 'the Weft that was recording it is gone, and its agent has yet to stop',
      cure: 'try again in a few seconds',
    };
  }
  return {
    cause: `Weft is already recording it${recorder ? `, in process ${recorder}` : ''}`,
    cure: 'stop that recording first',
  };
}

function hiddenRefusal(machine: Machine, { uid }: Target): Refusal {
  const cure =
    machine.uid === 0
      ? 'give Weft CAP_SYS_PTRACE (for Docker, --cap-add SYS_PTRACE), or run it on the host'
      : 'run Weft with sudo';
  if (uid === machine.uid)
    return { cause: 'it has or had privileges that Weft lacks, so the kernel hides it', cure };
  return { cause: `it belongs to another user, ${userName(uid)}`, cure };
}

function foreignRefusal(machine: Machine, target: Target): Refusal {
  const below = runtimesBelow(machine, target).at(0);
  return {
    cause: `it runs ${target.name}, which is neither Node nor CPython`,
    cure: below?.runtime
      ? `process ${below.pid} under it runs ${describeRuntime(below.runtime)}`
      : NO_PROCESS.cure,
  };
}

/** What keeps Weft from using ptrace on the processes of its own user. */
export function ptraceRefusal({
  ptraceScope,
  mayTraceAll,
  hasInjector,
}: Machine): Refusal | undefined {
  if (!hasInjector) {
    return {
      cause: `this build of Weft has no injector for ${process.platform} on ${process.arch}`,
      cure: RECORD_INSTEAD,
    };
  }
  const cause = `Yama's ptrace_scope is ${ptraceScope}`;
  if (ptraceScope >= 3)
    return { cause: `${cause}, which forbids ptrace until a reboot`, cure: RECORD_INSTEAD };
  if (ptraceScope === 0 || mayTraceAll) return undefined;
  return {
    cause,
    cure: 'run Weft with sudo, or allow it with "sudo sysctl kernel.yama.ptrace_scope=0"',
  };
}

/** What Yama probably forbids. A process can exempt itself, so `weft ps` shows this, but attach still tries. */
export function likelyRefusal(machine: Machine, target: Target): Refusal | undefined {
  // The owner of a user namespace has every capability in it.
  const mayTraceAll = machine.mayTraceAll || !sharesNamespace(target, 'user');
  return target.runtime?.kind === 'python' ? ptraceRefusal({ ...machine, mayTraceAll }) : undefined;
}

function hasOwnClock({ proc }: Machine, { folder }: Target): boolean {
  const offset = (of: string) => /^monotonic.*/m.exec(readText(`${of}/timens_offsets`))?.[0];
  return offset(folder) !== offset(`${proc}/self`);
}

/** Why Weft cannot even look at a process from outside. */
export function unreadable(machine: Machine, target: Target | undefined): Refusal | undefined {
  if (!target) return NO_PROCESS;
  const { pid, leader, state, runtime } = target;
  if (pid === process.pid) return { cause: 'it is Weft itself', cure: NO_PROCESS.cure };
  if (leader !== pid) return { cause: 'it is a thread', cure: `give its process, ${leader}` };
  if (/[ZX]/.test(state)) return EXITED;
  if (!target.isVisible && target.commandLine.length > 0) return hiddenRefusal(machine, target);
  return runtime && target.isVisible ? undefined : foreignRefusal(machine, target);
}

export function tooOld(runtime: Runtime): Refusal | undefined {
  if (isAtLeast(runtime, OLDEST[runtime.kind])) return undefined;
  const oldest = describeRuntime({ ...runtime, version: OLDEST[runtime.kind] });
  return { cause: `${describeRuntime(runtime)} is too old`, cure: `run it on ${oldest} or later` };
}

export function refusalOf(machine: Machine, target: Target): Refusal | undefined {
  const { pid, state, runtime, tracer, recorder } = target;
  const hidden = unreadable(machine, target);
  if (hidden || !runtime) return hidden;
  const old = tooOld(runtime);
  if (old) return old;
  if (recorder) return alreadyRecorded(recorder);
  if (tracer) {
    const name = readStat(`${machine.proc}/${tracer}`)?.name ?? 'a debugger';
    return {
      cause: `it is already traced by ${name}, process ${tracer}`,
      cure: 'detach that first',
    };
  }
  if (state === 'T') return { cause: 'it is stopped', cure: `resume it with "kill -CONT ${pid}"` };
  if (hasOwnClock(machine, target)) {
    return { cause: 'its clock is in another time namespace', cure: 'run Weft in that namespace' };
  }
  if (runtime.kind !== 'node') return undefined;
  const refusal = signalRefusal(target);
  return refusal && !mayHaveInspector(target) ? refusal : undefined;
}
