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

/** The number with the fewest digits within `tolerance` of `value`, as a person would write it. */
export function roundest(value: number, tolerance: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.abs(rounded - value) <= tolerance) return rounded;
  }
  return value;
}
