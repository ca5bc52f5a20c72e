/** Which processes can be attached to without /proc, and why the others cannot. */
import type { ListedProcess } from '../process-list';
import { NO_PROCESS, RECORD_INSTEAD, type Refusal, tooOld } from '../refusals';
import { describeRuntime, isAtLeast } from '../system/runtime';
import { type ProcessTable, type SeenProcess, systemName } from './process-table';
import { PS_TABLE } from './ps-table';
import { WINDOWS_TABLE } from './windows-table';

export const TABLE: ProcessTable = process.platform === 'win32' ? WINDOWS_TABLE : PS_TABLE;

export function portableRefusal(seen: SeenProcess): Refusal | undefined {
  const { pid, name, program, runtime, user, isStopped } = seen;
  if (pid === process.pid) return { cause: 'it is Weft itself', cure: NO_PROCESS.cure };
  if (!runtime)
    return {
      cause: `it runs ${name}, which is not known to be Node or CPython`,
      cure: NO_PROCESS.cure,
    };
  if (user && !TABLE.isOwn(seen))
    return { cause: `it belongs to another user, ${user}`, cure: 'run Weft as that user' };
  if (!program || !user) return { cause: 'Weft may not look into it', cure: TABLE.privilegeCure };
  if (isStopped) return { cause: 'it is stopped', cure: `resume it with "kill -CONT ${pid}"` };
  if (runtime.kind === 'node') return tooOld(runtime);
  if (!isAtLeast(runtime, '3.14')) {
    return {
      cause: `on ${systemName()} only Python 3.14 and later let Weft in, and this is ${describeRuntime(runtime)}`,
      cure: RECORD_INSTEAD,
    };
  }
  if (process.platform !== 'darwin' || process.geteuid?.() === 0) return undefined;
  return { cause: 'macOS lets only root into a Python process', cure: 'run Weft with sudo' };
}

export async function listPortably(): Promise<ListedProcess[]> {
  return (await TABLE.list()).flatMap((seen): ListedProcess[] => {
    const { pid, user, commandLine: command, runtime, cpuPercent } = seen;
    if (!runtime || pid === process.pid) return [];
    const { kind, version } = runtime;
    const refusal = portableRefusal(seen);
    return [
      {
        pid,
        parentPid: undefined,
        user,
        command,
        runtime: kind,
        version,
        cpuPercent,
        container: false,
        refusal,
      },
    ];
  });
}
