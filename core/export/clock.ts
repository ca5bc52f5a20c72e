import type { Model } from '../model/model';

/** Nanoseconds on the clock of the trace's own file, so that other traces of the run line up. */
export function clockOf({ info }: Model): (ms: number) => bigint {
  const wholeMs = Math.max(0, Math.floor(info.clockStartMs));
  const originNs =
    BigInt(wholeMs) * 1_000_000n +
    BigInt(Math.round(Math.max(0, info.clockStartMs - wholeMs) * 1e6));
  return (ms) => originNs + BigInt(Math.round(ms * 1e6));
}
