import { mean } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { ActorRow } from '../../model/rows';
import { growingTable, type GrowingTable, NONE } from '../../model/table';
import { addBlame, BlameSums, totalMs } from '../causes/blame-sums';
import { type Blame, Cause, CAUSE_NAMES } from '../causes/cause';
import { TimeSplitter } from '../causes/time-splitter';
import { crossesGap } from '../gaps';
import type { Stretch } from '../queries';
import { percentile } from '../statistics';
import { JitterLedger } from './jitter-ledger';
import { type JitterSummary, PARTS, type Series } from './series';
import { sleepSite } from './sleep-site';

/** A series whose ticks are known, and whose jitter and causes are not yet. */
export interface Beat extends Pick<
  Series,
  'name' | 'stack' | 'origin' | 'schedule' | 'periodMs' | 'periodInferred'
> {
  readonly times: readonly Milliseconds[];
  readonly actors: readonly ActorRow[];
  /**
   * The sleep that was planned between a tick and the next, in order; `undefined` if that round
   * does not count. Without this function, all sleep is taken as planned.
   */
  readonly planned?: (tick: number) => readonly Stretch[] | undefined;
  /** Until when the series was seen waiting for a tick that never came. */
  readonly openUntil?: Milliseconds;
}

const NEGLIGIBLE_MS = 1e-6;
const TICKS_PER_STAGE = 16;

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
function sortedJitter({ jitter, measured }: Series['ticks']): Float64Array {
  const sorted = new Float64Array(jitter.length);
  let count = 0;
  for (let tick = 0; tick < jitter.length; tick++)
    if (measured[tick]) sorted[count++] = jitter[tick];
  return sorted.subarray(0, count).sort();
}

function summarise(sorted: Float64Array, driftMs: Milliseconds): JitterSummary {
  return {
    mean: sorted.length === 0 ? 0 : driftMs / sorted.length,
    p50: percentile(sorted, 0.5),
    p99: percentile(sorted, 0.99),
    max: percentile(sorted, 1),
  };
}

/** Measures the ticks of one series, a few at a time. */
class SeriesMeter {
  private readonly splitter: TimeSplitter;
  private readonly ledger: JitterLedger;
  private readonly causes: BlameSums;
  private readonly ticks: Series['ticks'];
  private readonly parts = growingTable(PARTS);
  private next = 0;
  private driftMs = 0;
  private worstTick = NONE;

  constructor(
    private readonly model: Model,
    private readonly beat: Beat,
  ) {
    const sleep = beat.planned ? Cause.Work : undefined;
    this.splitter = new TimeSplitter(model, { sleep, followSignals: false });
    this.ledger = new JitterLedger(beat.schedule);
    this.causes = new BlameSums(model);
    const { length } = beat.times;
    this.ticks = {
      length,
      actor: new Int32Array(beat.actors),
      time: new Float64Array(beat.times),
      expected: new Float64Array(beat.times),
      jitter: new Float64Array(length),
      drift: new Float64Array(length),
      round: new Float64Array(length),
      measured: new Uint8Array(length),
      firstPart: new Uint32Array(length),
      partCount: new Uint8Array(length),
    };
  }

  measureUntil(time: Milliseconds): void {
    const { ticks, parts } = this;
    for (; this.next < ticks.length && ticks.time[this.next] <= time; this.next++) {
      const tick = this.next;
      ticks.firstPart[tick] = parts.length;
      if (tick > 0) this.measureRound(tick);
      ticks.drift[tick] = this.driftMs;
      ticks.partCount[tick] = parts.length - ticks.firstPart[tick];
    }
  }

  finish(): Series {
    this.measureUntil(Infinity);
    const { model, ticks, driftMs } = this;
    const { name, stack, origin, schedule, periodMs, periodInferred } = this.beat;
    return {
      name,
      ...(origin === 'found'
        ? sleepSite(model, stack)
        : { site: siteOf(model, stack), inLibrary: false }),
      stack,
      actor: ticks.actor[0],
      origin,
      schedule,
      periodMs,
      periodInferred,
      ticks,
      parts: this.parts.finish(),
      jitterMs: summarise(sortedJitter(ticks), driftMs),
      driftMs,
      worstTick: Math.max(0, this.worstTick),
      causes: this.causes.largestFirst().filter(({ ms }) => Math.abs(ms) > NEGLIGIBLE_MS),
      overdue: this.findOverdue(),
    };
  }

  private measureRound(tick: number): void {
    const { model, ticks, beat } = this;
    const actor = ticks.actor[tick];
    const start = ticks.time[tick - 1];
    const end = ticks.time[tick];
    const sleeps = beat.planned ? beat.planned(tick - 1) : [];
    if (!sleeps || crossesGap(model, model.actors.process[actor], start, end)) return;

    const jitter = end - start - beat.periodMs;
    const spent = this.spentBetween(ticks.actor[tick - 1], actor, start, end, sleeps).blames;
    const blames = this.ledger.settle(spent, jitter, end);
    addParts(this.parts, blames);
    for (const blame of blames) addBlame(this.causes, blame);
    if (this.worstTick === NONE || jitter > ticks.jitter[this.worstTick]) this.worstTick = tick;
    this.driftMs += jitter;
    ticks.expected[tick] = end - jitter;
    ticks.jitter[tick] = jitter;
    ticks.round[tick] = totalMs(spent);
    ticks.measured[tick] = 1;
  }

  /** What `actor` did between two times, outside the sleep that `sleeper` had planned. */
  private spentBetween(
    sleeper: ActorRow,
    actor: ActorRow,
    start: Milliseconds,
    end: Milliseconds,
    planned: readonly Stretch[],
  ): BlameSums {
    const sums = new BlameSums(this.model);
    let time = start;
    for (const sleep of planned) {
      this.splitter.split(sums, actor, time, Math.min(end, sleep.start));
      time = Math.max(time, sleep.end);
    }
    // Where a pause has cut a loop in two, nothing leads back from the new task to the old.
    const { actors } = this.model;
    if (actor !== sleeper && actors.parent[actor] === NONE) {
      const handedOn = Math.min(end, actors.end[sleeper], actors.start[actor]);
      this.splitter.split(sums, sleeper, time, handedOn);
      time = Math.max(time, handedOn);
    }
    this.splitter.split(sums, actor, time, end);
    return sums;
  }

  private findOverdue(): Series['overdue'] {
    const { model, ticks } = this;
    const { periodMs, openUntil: end = 0 } = this.beat;
    const [actor, last] = [ticks.actor[ticks.length - 1], ticks.time[ticks.length - 1]];
    const ms = end - last - periodMs;
    if (ms <= periodMs || crossesGap(model, model.actors.process[actor], last, end))
      return undefined;
    const causes = this.spentBetween(actor, actor, last + periodMs, end, []).largestFirst();
    // With nothing in its way, the timer was most likely stopped without the agent seeing it.
    return [Cause.Timer, Cause.Unknown].includes(causes[0].cause) ? undefined : { ms, causes };
  }
}

/**
 * The rows of many series lie interleaved in the model, so all move through the trace together.
 * One after the other, a thousand series take several times as long in cache misses.
 */
export function measureSeries(model: Model, beats: readonly Beat[]): Series[] {
  const meters = beats.map((beat) => new SeriesMeter(model, beat));
  const stages = Math.floor((mean(beats, ({ times }) => times.length) ?? 0) / TICKS_PER_STAGE);
  for (let stage = 1; stage < stages; stage++) {
    for (const meter of meters) meter.measureUntil((model.info.durationMs * stage) / stages);
  }
  return meters.map((meter) => meter.finish());
}
