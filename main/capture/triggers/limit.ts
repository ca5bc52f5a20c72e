import type { Nanoseconds, TraceEvent } from '../../../core/format/trace-event';
import type { Milliseconds } from '../../../core/model/model';
import { formatDuration } from '../../../core/text/units';
import type { FilterFactory } from '../agent-stream';

/** Something lasted longer than it may. While it goes on, it is reported again and again. */
export interface Overrun {
  /** Such as "a step kept an event loop over 100 ms". */
  readonly reason: string;
  /** When it passed the limit. */
  readonly from: Nanoseconds;
  /** When it ended, or was last seen to go on. */
  readonly until: Nanoseconds;
}

export class Limit {
  private readonly length: Nanoseconds;

  constructor(
    private readonly ms: Milliseconds,
    private readonly report: (overrun: Overrun) => void,
  ) {
    this.length = ms * 1e6;
  }

  isPassed(since: Nanoseconds, until: Nanoseconds): boolean {
    return until - since > this.length;
  }

  check(what: string, since: Nanoseconds, until: Nanoseconds): void {
    if (!this.isPassed(since, until)) return;
    this.report({
      reason: `${what} over ${formatDuration(this.ms)}`,
      from: since + this.length,
      until,
    });
  }
}

/** Follows the events of one stream, and holds what it sees to a limit. */
export interface Watch {
  see(event: TraceEvent): void;
}

/** Gives each stream a watch of its own. */
export function watching(makeWatch: () => Watch): FilterFactory {
  return (next) => {
    const watch = makeWatch();
    return (event) => {
      watch.see(event);
      next(event);
    };
  };
}
