import type { Milliseconds } from '../../model/model';
import type { ActorRow, ResourceRow, StackRow } from '../../model/rows';

/** Why time passed. The order is that of a stacked bar, from its base. */
export enum Cause {
  Lock = 0,
  Gil = 1,
  Loop = 2,
  Gc = 3,
  Io = 4,
  Work = 5,
  Timer = 6,
  Unknown = 7,
}

/** By `Cause`, as the report spells them. */
export const CAUSE_NAMES = ['lock', 'gil', 'loop', 'gc', 'io', 'work', 'timer', 'unknown'] as const;

export type CauseName = (typeof CAUSE_NAMES)[number];

/** Time that one cause and one culprit account for. Any row may be `NONE`. */
export interface Blame {
  readonly cause: Cause;
  readonly ms: Milliseconds;
  /** The thread or task that was in the way; for `work` and `io`, the one that did it. */
  readonly actor: ActorRow;
  readonly resource: ResourceRow;
  /** Where the culprit took the lock, or the call that waited. */
  readonly stack: StackRow;
  /** The longest single stretch among `ms`: where to take the reader. */
  readonly start: Milliseconds;
  readonly end: Milliseconds;
}

/** Whether a cause is another thread or task being in the way. */
export function isOthers(cause: Cause): boolean {
  return cause <= Cause.Loop;
}
