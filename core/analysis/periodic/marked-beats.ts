/** Series made of instants: the ticks that a program declares, and what a reader picks. */
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import type { ActorRow } from '../../model/rows';
import { MarkKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { UserError } from '../../user-error';
import { median, roundestPeriod } from '../statistics';
import { type Beat, measureSeries } from './measure-series';
import type { Series } from './series';

/** A slice or a mark, which stands for all of its name on its thread. */
export interface TickPick {
  readonly table: 'slices' | 'marks';
  readonly row: number;
  /** Without it, the period is inferred. */
  readonly periodMs?: Milliseconds;
}

export interface Repeat extends TickPick {
  readonly name: string;
  readonly actor: ActorRow;
  readonly count: number;
}

const FEWEST_REPEATS = 3;

/** The median interval, as a round number where the scatter allows one. */
function inferPeriod(times: readonly Milliseconds[]): Milliseconds {
  const intervals = times.slice(1).map((time, at) => time - times[at]);
  const middle = median(intervals);
  const scatter = median(intervals.map((interval) => Math.abs(interval - middle)));
  const error = (2 * scatter) / Math.sqrt(intervals.length);
  return roundestPeriod(middle, Math.min(middle / 50, Math.max(middle / 2000, error)));
}

/** A task's thread stands in for it, since each round may be a task of its own. */
function homeOf({ actors }: Model, actor: ActorRow): number {
  if (actor === NONE) return NONE;
  return actors.thread[actor] === NONE ? -2 - actors.process[actor] : actors.thread[actor];
}

function keyOf(model: Model, table: TickPick['table'], row: number): number {
  const { name, actor } = model[table];
  return homeOf(model, actor[row]) * (model.strings.length + 1) + name[row] + 1;
}

function beatOf(
  model: Model,
  pick: TickPick,
  rows: readonly number[],
  origin: Beat['origin'],
): Beat {
  const { name, actor, stack } = model[pick.table];
  const time = pick.table === 'slices' ? model.slices.start : model.marks.time;
  const ordered = rows.toSorted((a, b) => time[a] - time[b]);
  const ticks = ordered.filter((row, at) => at === 0 || time[row] > time[ordered[at - 1]]);
  const times = ticks.map((row) => time[row]);
  return {
    name: textOf(model, name[pick.row]),
    stack: stack[pick.row],
    origin,
    schedule: 'fixed-rate',
    periodMs: pick.periodMs ?? inferPeriod(times),
    periodInferred: pick.periodMs === undefined,
    times,
    actors: ticks.map((row) => actor[row]),
  };
}

export function declaredBeats(model: Model): Beat[] {
  const { marks } = model;
  const byKey = new Map<number, number[]>();
  for (let row = 0; row < marks.length; row++) {
    if (marks.kind[row] !== MarkKind.Tick || marks.actor[row] === NONE) continue;
    const key = keyOf(model, 'marks', row);
    if (!byKey.get(key)?.push(row)) byKey.set(key, [row]);
  }
  return [...byKey.values()]
    .map((rows) => {
      const periodMs = rows.map((row) => marks.period[row]).find((period) => period > 0);
      return beatOf(model, { table: 'marks', row: rows[0], periodMs }, rows, 'declared');
    })
    .filter(({ times }) => times.length > 1);
}

/** The slices and marks that come often enough to be picked, the most frequent first. */
export function findRepeats(model: Model): Repeat[] {
  return (['slices', 'marks'] as const)
    .flatMap((table) => {
      const { length, name, actor } = model[table];
      if (length === 0) return [];
      const byKey = new Map<number, { row: number; count: number }>();
      // A name mostly comes again on the actor that had it last, which saves the look-up.
      const latest = new Array<{ row: number; count: number } | undefined>(
        model.strings.length + 1,
      ).fill(undefined);
      for (let row = 0; row < length; row++) {
        if (actor[row] === NONE) continue;
        let known = latest[name[row] + 1];
        if (!known || actor[known.row] !== actor[row]) {
          const key = keyOf(model, table, row);
          known = latest[name[row] + 1] = byKey.get(key) ?? { row, count: 0 };
          byKey.set(key, known);
        }
        known.count++;
      }
      return [...byKey.values()]
        .filter(({ count }) => count >= FEWEST_REPEATS)
        .map(({ row, count }) => ({
          table,
          row,
          count,
          name: textOf(model, name[row]),
          actor: actor[row],
        }));
    })
    .sort((a, b) => b.count - a.count);
}

/** Makes a series with a tick at each start of the picked slice, or at each of the picked marks. */
export function pickSeries(model: Model, pick: TickPick): Series {
  const { length, actor } = model[pick.table];
  if (pick.periodMs !== undefined && !(pick.periodMs > 0 && pick.periodMs < Infinity)) {
    throw new UserError('a period must be a number of milliseconds above 0');
  }
  const key = keyOf(model, pick.table, pick.row);
  const rows = [];
  for (let row = 0; row < length; row++) {
    if (actor[row] !== NONE && keyOf(model, pick.table, row) === key) rows.push(row);
  }
  const beat = beatOf(model, pick, rows, 'picked');
  if (beat.times.length < 2) {
    throw new UserError(`${beat.name} comes only once on its thread; pick something that repeats`);
  }
  return measureSeries(model, [beat])[0];
}
