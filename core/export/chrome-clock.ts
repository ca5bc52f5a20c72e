/**
 * Times for Chrome JSON. A slice must end exactly where the next one starts, however a reader adds
 * `dur` to `ts`: speedscope adds them as doubles, and nests the next slice if the sum passes its
 * start; Perfetto rounds each to nanoseconds first, and drops the next slice.
 */
import type { Milliseconds, Model } from '../model/model';
import { clockOf } from './clock';

/** Binary fractions add exactly, and a difference of two of these is within half a nanosecond. */
const GRAIN_BITS = 11n;
const GRAINS_PER_US = 1n << GRAIN_BITS;
const GRAIN_AS_DIGITS = 5n ** GRAIN_BITS;
/** Some 25 days. From here on a double is too coarse for fractions, so there are none. */
const FAR_NS = 1000n << 41n;

function decimal(grains: bigint): string {
  const fraction = String((grains % GRAINS_PER_US) * GRAIN_AS_DIGITS);
  const digits = `.${fraction.padStart(Number(GRAIN_BITS), '0')}`;
  return `${grains / GRAINS_PER_US}${digits.replace(/\.?0*$/, '')}`;
}

/** Gives microseconds, as the text of a JSON number. */
export function chromeClock(model: Model): {
  time(at: Milliseconds): string;
  duration(start: Milliseconds, end: Milliseconds): string;
} {
  const nanoseconds = clockOf(model);
  const step = nanoseconds(model.info.durationMs) < FAR_NS ? 1n : GRAINS_PER_US;
  const grains = (ms: Milliseconds): bigint =>
    (((nanoseconds(ms) * GRAINS_PER_US) / step + 500n) / 1000n) * step;
  return {
    time: (at) => decimal(grains(at)),
    duration: (start, end) => decimal(grains(end) - grains(start)),
  };
}
