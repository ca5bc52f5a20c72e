/** Finds the loops among the sleeps of one thread, task or chain of timers. */
import { group, sum } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import { isThread, siteFrame } from '../queries';
import { median } from '../statistics';
import { userPath } from '../user-path';
import { backsOff, findRhythm, type Rhythm, sameDelay } from './rhythm';
import { askedDelay, ranOut, type Sleeper } from './sleepers';

export interface SleepLoop extends Rhythm {
  /** The positions, among the sleeper's sleeps, of those that begin a round. */
  readonly positions: readonly number[];
  /** The part of the period that further sleeps in each round ask for. */
  readonly furtherMs: Milliseconds;
}

/** The timers of an event loop are no finer than this, so a shorter sleep only yields. */
const LOOP_RESOLUTION_MS = 1;
const NEARLY_ALL = 0.8;

/** What the other sleeps between each round's first and the next ask for. */
function furtherDelays(delays: readonly Milliseconds[], positions: readonly number[]): number[] {
  return positions.slice(1).map((next, round) => sum(delays.slice(positions[round] + 1, next)));
}

function loopAt(
  model: Model,
  { sleeps }: Sleeper,
  delays: readonly Milliseconds[],
  positions: readonly number[],
  mustRepeat: boolean,
): SleepLoop | undefined {
  const { waits } = model;
  const rows = positions.map((position) => sleeps[position]);
  const complete = rows.slice(0, -1).filter((wait) => ranOut(model, wait)).length;
  if (complete === 0 || complete < NEARLY_ALL * (rows.length - 1)) return undefined;
  const rhythm = findRhythm({
    delay: rows.map((wait) => waits.timeout[wait]),
    due: rows.map((wait) => waits.start[wait] + waits.timeout[wait]),
    resumed: rows.map((wait) => waits.end[wait]),
  });
  if (!rhythm) return undefined;
  if (rhythm.schedule === 'fixed-rate') return { ...rhythm, positions, furtherMs: 0 };

  const further = furtherDelays(delays, positions);
  const usual = median(further);
  const same = further.filter((ms) => sameDelay(ms, usual)).length;
  if (mustRepeat && (same < 2 || same < NEARLY_ALL * further.length)) return undefined;
  const inEveryRound = same > further.length / 2 && further.every((ms) => ms > 0);
  // Most of the pause is elsewhere and keeps no period, as with a back-off between short attempts.
  if (!inEveryRound && usual > rhythm.periodMs) return undefined;
  const furtherMs = inEveryRound ? usual : 0;
  const first = positions.findIndex((position) => sameDelay(delays[position], rhythm.periodMs));
  return {
    schedule: 'fixed-delay',
    periodMs: Number((rhythm.periodMs + furtherMs).toPrecision(12)),
    positions: positions.slice(first),
    furtherMs,
  };
}

/**
 * The positions of the sleeps that come from each call. Only a task's first step has its starter
 * on the stack, so a path of frames is the same call as a shorter one that it begins with.
 */
function groupByCall(model: Model, { sleeps, isChain }: Sleeper): number[][] {
  if (isChain) return [[...sleeps.keys()]];
  const stackAt = (position: number): number => model.waits.stack[sleeps[position]];
  const paths = new Map<number, readonly number[]>();
  for (const position of sleeps.keys()) {
    const stack = stackAt(position);
    if (paths.has(stack)) continue;
    const path = userPath(model, stack);
    paths.set(stack, path.length > 0 ? path : [siteFrame(model, stack)]);
  }
  const whole = new Set([...paths.values()].map(String));
  const calls = new Map(
    [...paths].map(([stack, path]) => {
      const length = path.findIndex((_, last) => whole.has(String(path.slice(0, last + 1)))) + 1;
      return [stack, String(path.slice(0, length))];
    }),
  );
  return [...group(sleeps.keys(), (position) => calls.get(stackAt(position))).values()];
}

function candidates(model: Model, sleeper: Sleeper, delays: readonly Milliseconds[]): SleepLoop[] {
  return groupByCall(model, sleeper).flatMap((positions) => {
    if (positions.length < 2) return [];
    const loop = loopAt(model, sleeper, delays, positions, false);
    if (loop) return [loop];
    if (backsOff(positions.map((position) => delays[position]))) return [];
    // One call may serve several sleeps of a loop, or a loop that changes its period.
    const byDelay = group(positions, (position) => delays[position].toFixed(2));
    return [...byDelay.values()].flatMap(
      (same) => (same.length > 2 && loopAt(model, sleeper, delays, same, true)) || [],
    );
  });
}

/**
 * Sleeps that take turns belong to one loop. It is told by the sleep that keeps a grid if there is
 * one, and else by the one that asks for the most time.
 */
export function findSleepLoops(model: Model, sleeper: Sleeper): SleepLoop[] {
  const delays = sleeper.sleeps.map((wait) => askedDelay(model, wait));
  const onLoop = !isThread(model, model.waits.actor[sleeper.sleeps[0]]);
  const ranked = candidates(model, sleeper, delays)
    .filter(({ periodMs }) => !onLoop || periodMs > LOOP_RESOLUTION_MS)
    .map((loop) => ({
      loop,
      isGrid: Number(loop.schedule === 'fixed-rate'),
      asked: sum(loop.positions, (position) => delays[position]),
    }))
    .sort((a, b) => b.isGrid - a.isGrid || b.asked - a.asked);

  const loops: SleepLoop[] = [];
  for (const { loop } of ranked) {
    const apart = ({ positions }: SleepLoop): boolean =>
      positions[0] > loop.positions[loop.positions.length - 1] ||
      positions[positions.length - 1] < loop.positions[0];
    if (loops.every(apart)) loops.push(loop);
  }
  return loops;
}
