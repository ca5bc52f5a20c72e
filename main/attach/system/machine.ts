import { existsSync } from 'node:fs';
import { UserError } from '../../../core/user-error';
import { injectorPath } from '../injector';
import { systemName } from '../portable/process-table';
import { hasBit, PROC, readStatus, readText } from './proc';

const CAP_SYS_PTRACE = 19;

/** What decides, on Weft's side, which processes it may enter. */
export interface Machine {
  /** Where the kernel's process files are. */
  readonly proc: string;
  readonly uid: number;
  readonly mayTraceAll: boolean;
  /** Yama's setting, from 0 to 3; 0 without Yama. */
  readonly ptraceScope: number;
  readonly hasInjector: boolean;
}

export function readMachine(proc = PROC): Machine {
  const status = readStatus(`${proc}/self`);
  if (process.platform !== 'linux')
    throw new UserError(
      `this needs Linux; on ${systemName()}, "weft attach" shows what a process waits for`,
    );
  if (status('Uid').length === 0) {
    throw new UserError(
      'finding and entering running processes needs /proc mounted; start the program with "weft record" instead',
    );
  }
  return {
    proc,
    uid: Number(status('Uid')[1]),
    mayTraceAll: hasBit(status('CapEff'), CAP_SYS_PTRACE),
    ptraceScope: Number(readText(`${proc}/sys/kernel/yama/ptrace_scope`)),
    hasInjector: existsSync(injectorPath()),
  };
}

export function userName(uid: number): string {
  return (
    new RegExp(`^([^:\\n]+):[^:]*:${uid}:`, 'm').exec(readText('/etc/passwd'))?.[1] ?? `${uid}`
  );
}
