/** Tells from the sleeps at one call site whether they keep a period, and which. */
import type { Milliseconds } from '../../model/model';
import { ascending, median, percentile, roundestPeriod } from '../statistics';
import type { Schedule } from './series';

/** One entry per round: the sleep asked for, when it was due, and when the loop went on. */
export interface Rounds {
  readonly delay: readonly Milliseconds[];
  readonly due: readonly Milliseconds[];
  readonly resumed: readonly Milliseconds[];
}

export interface Rhythm {
  readonly schedule: Schedule;
  readonly periodMs: Milliseconds;
}

const FEWEST_VARYING_DELAYS = 3;
/** Delays closer than this were the same number in the program. */
const SAME_DELAY_MS = 0.002;
/** A delay worked out from a clock in whole milliseconds misses its grid by this much. */
const GRID_SLACK_MS = 1.5;
/** Some timers turn any shorter delay into this one. */
const SHORTEST_TIMER_MS = 1;
const MAJORITY = 0.6;
const BACK_OFF_FACTOR = 1.25;

export function sameDelay(a: Milliseconds, b: Milliseconds): boolean {
  return Math.abs(a - b) <= SAME_DELAY_MS;
}

/** Whether the delays keep growing, as those of retries do, perhaps up to a cap or from anew. */
export function backsOff(delays: readonly Milliseconds[]): boolean {
  const grows = (at: number): boolean =>
    delays[at - 1] > 0 && delays[at] >= delays[at - 1] * BACK_OFF_FACTOR;
  let rises = 0;
  let falls = 0;
  for (let at = 1; at < delays.length; at++) {
    if (grows(at)) rises++;
    else if (delays[at] < delays[at - 1] - SAME_DELAY_MS) falls++;
  }
  return rises >= 2 && rises >= 2 * falls;
}

/** The period that the `steps` from one deadline to the next keep to, allowing for skipped slots. */
function fitGrid(
  steps: readonly Milliseconds[],
  rounds: Rounds,
  usualDelay: Milliseconds,
): Milliseconds | undefined {
  const longestDelay = percentile(ascending(rounds.delay), 0.9);
  // A round that did not sleep was behind its deadline, so its due time says nothing.
  const least = longestDelay > 2 * SHORTEST_TIMER_MS ? SHORTEST_TIMER_MS : 0;
  const slept = (at: number): boolean => rounds.delay[at] > least && rounds.delay[at + 1] > least;
  const usable = steps.map((_, at) => at).filter(slept);
  if (usable.length < 2) return undefined;
  const sorted = ascending(usable.map((at) => steps[at]));

  for (const guess of [percentile(sorted, 0.25), percentile(sorted, 0.5), sorted[0]]) {
    const tolerance = Math.min(guess / 8, GRID_SLACK_MS + guess / 500);
    if (guess <= 0 || longestDelay > guess + 2 * tolerance) continue;
    const slots = (at: number): number => Math.max(1, Math.round(steps[at] / guess));
    const fits = (at: number): boolean => Math.abs(steps[at] - slots(at) * guess) <= tolerance;
    const fitting = usable.filter(fits);
    // A constant delay with little jitter looks like a grid too; only a changed delay tells.
    const changed = usable.filter((at) => !sameDelay(rounds.delay[at + 1], usualDelay));
    if (fitting.length < Math.max(2, MAJORITY * usable.length)) continue;
    if (changed.filter(fits).length < MAJORITY * changed.length) continue;

    let time = 0;
    let count = 0;
    for (const at of fitting) {
      time += steps[at];
      count += slots(at);
    }
    // Errors cancel along an unbroken run of deadlines, and add up between runs.
    const runs = 1 + usable.length - fitting.length + steps.length - usable.length;
    return roundestPeriod(time / count, Math.min(tolerance, (tolerance * Math.sqrt(runs)) / count));
  }
  return undefined;
}

export function findRhythm(rounds: Rounds): Rhythm | undefined {
  const { delay, due, resumed } = rounds;
  const usual = median(delay);
  const usualCount = delay.filter((each) => sameDelay(each, usual)).length;
  const fixedDelay =
    usual > 0 ? ({ schedule: 'fixed-delay', periodMs: usual } as const) : undefined;
  if (usualCount === delay.length) return fixedDelay;

  // A loop aims either at a fixed grid, or at one period after it last woke.
  const fromDeadline = due.slice(1).map((next, at) => next - due[at]);
  const fromWaking = due.slice(1).map((next, at) => next - resumed[at]);
  const onlyFirstDiffers = usualCount === delay.length - 1 && !sameDelay(delay[0], usual);
  const periodMs = fitGrid(fromDeadline, rounds, usual) ?? fitGrid(fromWaking, rounds, usual);
  if (periodMs !== undefined && (!onlyFirstDiffers || Math.abs(periodMs - delay[0]) <= 1)) {
    return { schedule: 'fixed-rate', periodMs };
  }
  if (backsOff(delay)) return undefined;
  return usualCount >= Math.max(FEWEST_VARYING_DELAYS, 0.75 * delay.length)
    ? fixedDelay
    : undefined;
}
