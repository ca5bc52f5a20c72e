import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import { growingTable, type GrowingTable, NONE } from '../../model/table';
import { addBlame, BlameSums, totalMs } from '../causes/blame-sums';
import { type Blame, Cause, CAUSE_NAMES } from '../causes/cause';
import { TimeSplitter } from '../causes/time-splitter';
import { crossesGap } from '../gaps';
import type { Stretch } from '../queries';
import { percentile } from '../statistics';
import { JitterLedger } from './jitter-ledger';
import { type JitterSummary, PARTS, type Series, TICKS } from './series';

/** A series whose ticks are known, and whose jitter and causes are not yet. */
export interface Beat extends Pick<
  Series,
  'name' | 'stack' | 'origin' | 'schedule' | 'periodMs' | 'periodInferred'
> {
  readonly times: readonly Milliseconds[];
  readonly actors: readonly number[];
  /**
   * The sleep that was planned between a tick and the next, in order; `undefined` if that round
   * does not count. Without this function, all sleep is taken as planned.
   */
  readonly planned?: (tick: number) => readonly Stretch[] | undefined;
  /** Until when the series was seen waiting for a tick that never came. */
  readonly openUntil?: Milliseconds;
}

const NEGLIGIBLE_MS = 1e-6;

function addParts(parts: GrowingTable<typeof PARTS>, blames: readonly Blame[]): void {
  for (let cause = 0; cause < CAUSE_NAMES.length; cause++) {
    let largest: Blame | undefined;
    let ms = 0;
    for (const blame of blames) {
      if (blame.cause !== cause) continue;
      ms += blame.ms;
      if (!largest || Math.abs(blame.ms) > Math.abs(largest.ms)) largest = blame;
    }
    if (!largest || ms === 0) continue;
    const row = parts.add();
    parts.cause[row] = cause;
    parts.ms[row] = ms;
    parts.actor[row] = largest.actor;
    parts.resource[row] = largest.resource;
    parts.stack[row] = largest.stack;
    parts.start[row] = largest.start;
    parts.end[row] = largest.end;
  }
}

/** The jitter of the ticks that have one, in ascending order. */
export function sortedJitter({ jitter, measured }: Series['ticks']): Float64Array {
  return jitter.filter((_, tick) => measured[tick] === 1).sort();
}

function summarise(sorted: Float64Array, driftMs: Milliseconds): JitterSummary {
  return {
    mean: sorted.length === 0 ? 0 : driftMs / sorted.length,
    p50: percentile(sorted, 0.5),
    p99: percentile(sorted, 0.99),
    max: percentile(sorted, 1),
  };
}

/** What an actor did between two times, outside the sleep that was planned. */
function spentBetween(
  model: Model,
  splitter: TimeSplitter,
  actor: number,
  round: Stretch,
  planned: readonly Stretch[],
): BlameSums {
  const sums = new BlameSums(model);
  let time = round.start;
  for (const sleep of planned) {
    splitter.split(sums, actor, time, Math.min(round.end, sleep.start));
    time = Math.max(time, sleep.end);
  }
  splitter.split(sums, actor, time, round.end);
  return sums;
}

function findOverdue(model: Model, splitter: TimeSplitter, beat: Beat): Series['overdue'] {
  const { times, actors, periodMs, openUntil: end = 0 } = beat;
  const actor = actors[actors.length - 1];
  const start = times[times.length - 1] + periodMs;
  const ms = end - start;
  if (ms <= periodMs || crossesGap(model, model.actors.process[actor], start - periodMs, end)) {
    return undefined;
  }
  const causes = spentBetween(model, splitter, actor, { start, end }, []).largestFirst();
  // With nothing in its way, the timer was most likely stopped without the agent seeing it.
  return [Cause.Timer, Cause.Unknown].includes(causes[0].cause) ? undefined : { ms, causes };
}

export function measureSeries(model: Model, beat: Beat): Series {
  const { name, stack, origin, schedule, periodMs, periodInferred, times, actors, planned } = beat;
  const process = model.actors.process[actors[0]];
  const sleep = planned ? Cause.Work : undefined;
  const splitter = new TimeSplitter(model, { sleep, followSignals: false });
  const ledger = new JitterLedger(schedule);
  const causes = new BlameSums(model);
  const growing = growingTable(TICKS);
  const parts = growingTable(PARTS);
  let driftMs = 0;
  let worstTick = NONE;

  for (let tick = 0; tick < times.length; tick++) {
    const round = { start: times[tick - 1], end: times[tick] };
    const counts = tick > 0 && !crossesGap(model, process, round.start, round.end);
    const sleeps = counts ? (planned ? planned(tick - 1) : []) : undefined;
    const jitter = sleeps ? round.end - round.start - periodMs : 0;
    growing.add();
    growing.firstPart[tick] = parts.length;
    if (sleeps) {
      const spent = spentBetween(model, splitter, actors[tick], round, sleeps);
      const blames = ledger.settle(spent.blames, jitter, round.end);
      growing.round[tick] = totalMs(spent.blames);
      addParts(parts, blames);
      for (const blame of blames) addBlame(causes, blame);
      if (worstTick === NONE || jitter > growing.jitter[worstTick]) worstTick = tick;
    }
    growing.actor[tick] = actors[tick];
    growing.time[tick] = round.end;
    growing.expected[tick] = round.end - jitter;
    growing.jitter[tick] = jitter;
    growing.drift[tick] = driftMs += jitter;
    growing.measured[tick] = sleeps ? 1 : 0;
    growing.partCount[tick] = parts.length - growing.firstPart[tick];
  }

  const ticks = growing.finish();
  return {
    name,
    site: siteOf(model, stack),
    stack,
    origin,
    schedule,
    periodMs,
    periodInferred,
    actor: actors[0],
    ticks,
    parts: parts.finish(),
    jitterMs: summarise(sortedJitter(ticks), driftMs),
    driftMs,
    worstTick: Math.max(0, worstTick),
    causes: causes.largestFirst().filter(({ ms }) => Math.abs(ms) > NEGLIGIBLE_MS),
    overdue: findOverdue(model, splitter, beat),
  };
}

/** The parts of one tick's jitter, the largest first. */
export function partsOf({ ticks, parts }: Series, tick: number): Blame[] {
  const rows = Array.from({ length: ticks.partCount[tick] }, (_, at) => ticks.firstPart[tick] + at);
  return rows
    .map((row) => ({
      cause: parts.cause[row],
      ms: parts.ms[row],
      actor: parts.actor[row],
      resource: parts.resource[row],
      stack: parts.stack[row],
      start: parts.start[row],
      end: parts.end[row],
    }))
    .sort((a, b) => Math.abs(b.ms) - Math.abs(a.ms));
}
