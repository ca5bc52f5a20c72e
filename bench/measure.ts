import { quantile } from 'd3-array';

export interface Ratio {
  readonly median: number;
  /** The quartiles, which show how noisy the machine was. */
  readonly spread: readonly [number, number];
}

type Measurement = () => number | Promise<number>;

/** `subject` over `baseline`, measured in pairs whose order alternates so that drift cancels. */
export async function alternatingRatios(
  pairs: number,
  baseline: Measurement,
  subject: Measurement,
): Promise<number[]> {
  const ratios: number[] = [];
  for (let pair = 0; pair < pairs; pair++) {
    if (pair % 2 === 0) ratios.push((await subject()) / (await baseline()));
    else ratios.push(1 / ((await baseline()) / (await subject())));
  }
  return ratios;
}

export async function pairedRatio(...args: Parameters<typeof alternatingRatios>): Promise<Ratio> {
  return summarise(await alternatingRatios(...args));
}

export function summarise(ratios: readonly number[]): Ratio {
  const at = (share: number): number => quantile(ratios, share) ?? NaN;
  return { median: at(0.5), spread: [at(0.25), at(0.75)] };
}

interface Target {
  readonly unit?: string;
  readonly atMost?: number;
  readonly atLeast?: number;
}

/** Prints a figure beside its target. A missed target fails the run. */
export function show(label: string, figure: number | Ratio, target: Target = {}): void {
  const { unit = '', atMost = Infinity, atLeast = -Infinity } = target;
  const round = (value: number): number => Number(value.toPrecision(4));
  const value = typeof figure === 'number' ? figure : figure.median;
  const spread = typeof figure === 'number' ? '' : `(${figure.spread.map(round).join(' to ')})`;
  const met = value <= atMost && value >= atLeast;
  const bound = atMost < Infinity ? `≤ ${atMost}` : atLeast > -Infinity ? `≥ ${atLeast}` : '';
  const verdict = bound && `${met ? 'meets' : 'MISSES'} ${bound}`;
  console.log(`  ${label.padEnd(56)} ${`${round(value)} ${unit} ${spread}`.padEnd(28)} ${verdict}`);
  if (!met) process.exitCode = 1;
}

/** The CPU time that this process has used so far. */
export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export function cpuTimeOf(work: () => unknown): number {
  const before = cpuMs();
  work();
  return cpuMs() - before;
}
