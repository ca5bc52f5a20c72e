import type { Nanoseconds } from '../../../core/format/trace-event';
import type { Milliseconds } from '../../../core/model/model';
import type { FilterFactory } from '../agent-stream';
import { Limit, watching } from './limit';
import { AFTERMATH_SHARE } from './save-schedule';
import { StallWatch } from './stall-watch';

const DEFAULT_WINDOW_SECONDS = 8;

/** Decides when a recording should stop because the stall that it waited for has come. */
export class StallTrigger {
  /** The first stall, in words. */
  stall: string | undefined;
  readonly watch: FilterFactory;

  constructor(
    limitMs: Milliseconds,
    private readonly windowSeconds = DEFAULT_WINDOW_SECONDS,
  ) {
    const limit = new Limit(limitMs, ({ reason }) => (this.stall ??= reason));
    this.watch = watching(() => new StallWatch(limit));
  }

  /** A little after the stall, so that the trace shows how it ended; infinity before there is one. */
  stopAt(now: Nanoseconds): Nanoseconds {
    return this.stall ? now + AFTERMATH_SHARE * this.windowSeconds * 1e9 : Infinity;
  }
}
