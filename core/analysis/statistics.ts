/** The value that `share` of the sorted values do not exceed: always one that was measured. */
export function percentile(sorted: ArrayLike<number>, share: number): number {
  if (sorted.length === 0) return 0;
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)];
}

export function ascending(values: ArrayLike<number>): Float64Array {
  return new Float64Array(values).sort();
}

export function median(values: ArrayLike<number>): number {
  return percentile(ascending(values), 0.5);
}

/**
 * The period within `tolerance` of `ms` that takes the fewest digits to write, in milliseconds or
 * as a rate per second: programs aim at 250 ms or at 60 a second, not at 16.7 ms.
 */
export function roundestPeriod(ms: number, tolerance: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const written = [Number(ms.toPrecision(digits))];
    if (digits <= 2 && ms < 1000) written.push(1000 / Number((1000 / ms).toPrecision(digits)));
    const near = written.find((period) => Math.abs(period - ms) <= tolerance);
    if (near !== undefined) return near;
  }
  return ms;
}
