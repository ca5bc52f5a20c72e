import type { Model } from '../model/model';
import type { Finding } from './findings/finding';
import type { Series } from './periodic/series';
import type { GilTotals, LockTotals, LoopTotals, TaskTotals, ThreadTotals } from './totals/totals';

/** All that Weft concludes from a trace, as plain data. Lists are ordered by cost, largest first. */
export interface Analysis {
  readonly series: readonly Series[];
  readonly findings: readonly Finding[];
  readonly tasks: readonly TaskTotals[];
  readonly threads: readonly ThreadTotals[];
  readonly locks: readonly LockTotals[];
  readonly loops: readonly LoopTotals[];
  readonly gil: GilTotals | null;
}

export function analyse(_model: Model): Analysis {
  return { series: [], findings: [], tasks: [], threads: [], locks: [], loops: [], gil: null };
}
