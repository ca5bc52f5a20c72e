import { group } from 'd3-array';
import type { ListedProcess } from '../../host';

export interface PlacedProcess extends ListedProcess {
  /** How many of its ancestors are listed above it. */
  readonly depth: number;
}

/** Puts each process under the one that started it, as a server's workers are under their master. */
export function asTree(processes: readonly ListedProcess[]): PlacedProcess[] {
  const childrenOf = group(processes, ({ parentPid }) => parentPid);
  const pids = new Set<number | undefined>(processes.map(({ pid }) => pid));
  const placed = new Map<number, PlacedProcess>();
  const place = (process: ListedProcess, depth: number): void => {
    if (placed.has(process.pid)) return;
    placed.set(process.pid, { ...process, depth });
    for (const child of childrenOf.get(process.pid) ?? []) place(child, depth + 1);
  };
  for (const process of processes) if (!pids.has(process.parentPid)) place(process, 0);
  // A pid that was reused while the list was read can make a circle, which has no root.
  for (const process of processes) place(process, 0);
  return [...placed.values()];
}
