/** Running processes, in the words of the Attach dialog. */
import type { ListedProcess } from '../../renderer/host';
import type { ListedProcess as FoundProcess } from '../attach/process-list';
import { TABLE } from '../attach/portable/portable-list';
import { attachesPortably } from '../attach/portable/process-table';
import { readMachine } from '../attach/system/machine';
import { describeRuntime } from '../attach/system/runtime';
import { readTarget } from '../attach/system/target';
import { titleOf, titleOfLine } from '../capture/command-title';

/** Those that can be attached to come first, and then the busiest. */
export function inDialogWords(processes: readonly FoundProcess[]): ListedProcess[] {
  return processes
    .map(({ pid, parentPid, command, runtime, version, cpuPercent, refusal }) => ({
      pid,
      parentPid,
      command,
      cpuPercent,
      runtime: describeRuntime({ kind: runtime, version }),
      refusal: refusal && `${refusal.cause}; ${refusal.cure}`,
    }))
    .sort((a, b) => Number(Boolean(a.refusal)) - Number(Boolean(b.refusal)));
}

export async function processTitle(pid: number): Promise<string> {
  if (attachesPortably())
    return `${titleOfLine((await TABLE.find(pid))?.commandLine ?? '')} (pid ${pid})`;
  const words = readTarget(readMachine(), pid)?.commandLine ?? [];
  return words.length > 0 ? `${titleOf(words)} (pid ${pid})` : `pid ${pid}`;
}
