import type { Milliseconds, Model } from '../model/model';

/** Gives the nanoseconds of a time in the trace, on a clock that read `startMs` at its start. */
export function nanosecondsFrom(startMs: Milliseconds): (ms: Milliseconds) => bigint {
  const wholeMs = Math.max(0, Math.floor(startMs));
  const originNs =
    BigInt(wholeMs) * 1_000_000n + BigInt(Math.round(Math.max(0, startMs - wholeMs) * 1e6));
  return (ms) => originNs + BigInt(Math.round(ms * 1e6));
}

/** Nanoseconds on the clock of the trace's own file, so that other traces of the run line up. */
export function clockOf({ info }: Model): (ms: Milliseconds) => bigint {
  return nanosecondsFrom(info.clockStartMs);
}
