import type { Milliseconds } from '../../../../core/model/model';

const UNIT_MS: Readonly<Record<string, Milliseconds>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  μs: 1e-3,
  ms: 1,
  s: 1000,
  min: 60_000,
  h: 3_600_000,
};

/** A period as people type it: `16.7`, `250 ms`, `1.5s` or `60 Hz`. Undefined for anything else. */
export function parsePeriod(text: string): Milliseconds | undefined {
  const [, digits, typedUnit] =
    /^(\d+\.?\d*|\.\d+)\s*(\p{L}*)$/u.exec(text.trim().toLowerCase()) ?? [];
  const unit = typedUnit || 'ms';
  const ms =
    unit === 'hz' || unit === 'fps' ? 1000 / Number(digits) : Number(digits) * UNIT_MS[unit];
  return ms > 0 && ms < Infinity ? ms : undefined;
}
