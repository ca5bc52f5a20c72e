import type { Milliseconds } from '../model/model';

export const NS_PER_MS = 1e6;

const UNITS: readonly (readonly [name: string, size: Milliseconds, below: number])[] = [
  ['ns', 1e-6, 1000],
  ['µs', 1e-3, 1000],
  ['ms', 1, 1000],
  ['s', 1000, 600],
  ['min', 60_000, 120],
];

function threeDigits(value: number): string {
  return Math.abs(value) >= 999.5 ? String(Math.round(value)) : value.toPrecision(3);
}

/** A duration with its unit and three significant digits, such as `1.20 s`. */
export function formatDuration(ms: Milliseconds): string {
  if (Math.abs(ms) < 5e-7) return '0 ms';
  for (const [name, size, below] of UNITS) {
    if (Math.abs(ms) / size < below - 0.5) return `${threeDigits(ms / size)} ${name}`;
  }
  return `${threeDigits(ms / 3_600_000)} h`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  if (bytes < 999.5e3) return `${threeDigits(bytes / 1e3)} kB`;
  return bytes < 999.5e6 ? `${threeDigits(bytes / 1e6)} MB` : `${threeDigits(bytes / 1e9)} GB`;
}

/** A whole number, such as `12,000`. */
export function formatNumber(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A count with its noun, such as `1 tick` or `12,000 ticks`. */
export function formatCount(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`;
}
