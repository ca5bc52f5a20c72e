import type { Nanoseconds } from '../../../core/format/trace-event';
import type { Overrun } from './limit';

/** The share of a window that goes to what follows the trouble. */
export const AFTERMATH_SHARE = 0.25;
const LONGEST_AFTERMATH: Nanoseconds = 5e9;

/**
 * Decides when to save the window: once the trouble has been over for a while, so that the file
 * shows how it ended. Trouble that goes on is saved after half a window, while its start is still
 * there. So a burst of slow requests is one file, and so is a hang that never ends.
 */
export class SaveSchedule {
  private pending: Overrun | undefined;
  /** What passed its limit before this is in a file, with its aftermath. */
  private savedUntil: Nanoseconds = -Infinity;

  readonly add = (overrun: Overrun): void => {
    if (overrun.from < this.savedUntil) return;
    const first = this.pending ?? overrun;
    this.pending = { ...first, until: Math.max(first.until, overrun.until) };
  };

  /** Why a save is still to come. */
  get reason(): string | undefined {
    return this.pending?.reason;
  }

  /** `window` is how much time the window can hold. */
  isDue(now: Nanoseconds, window: Nanoseconds): boolean {
    if (!this.pending) return false;
    const { from, until } = this.pending;
    return now >= Math.min(until + aftermathOf(window), from + window / 2);
  }

  markSaved(now: Nanoseconds, window: Nanoseconds): void {
    this.pending = undefined;
    this.savedUntil = now - aftermathOf(window);
  }
}

function aftermathOf(window: Nanoseconds): Nanoseconds {
  return Math.min(AFTERMATH_SHARE * window, LONGEST_AFTERMATH);
}
