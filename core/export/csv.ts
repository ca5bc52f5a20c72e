/** Ticks and waits as one table, for a spreadsheet. */
import { stringify } from 'csv-stringify/browser/esm/sync';
import { CAUSE_NAMES } from '../analysis/causes/cause';
import { holdersOf } from '../analysis/causes/holders';
import { partsOf, type Series } from '../analysis/periodic/series';
import { isHeld } from '../analysis/queries';
import { culpritName } from '../analysis/wording';
import { Outcome } from '../format/vocabulary';
import type { Milliseconds, Model } from '../model/model';
import { actorName, resourceName, siteOf, STATE_NAMES, textOf } from '../model/names';
import type { ActorRow, ResourceRow } from '../model/rows';
import type { WaitKind } from '../model/schema';
import { Accuracy, State, WAIT_STATES } from '../model/schema';
import { NONE } from '../model/table';
import { printable } from '../text/printable';
import { textChunks } from './text-chunks';

const COLUMNS = [
  'type',
  'pid',
  'name',
  'site',
  'start_ms',
  'duration_ms',
  'period_ms',
  'jitter_ms',
  'drift_ms',
  'cause',
  'resource',
  'culprit',
  'outcome',
  'accuracy',
] as const;
type Row = { readonly [Column in (typeof COLUMNS)[number]]?: string | number | null };

/** Without it, Excel reads the file in a legacy code page. */
const BYTE_ORDER_MARK = '\ufeff';
const ROWS_AT_ONCE = 1000;
/**
 * Where a cell would begin a formula, in the full-width signs too. A spreadsheet that takes `;` for
 * the separator begins a cell after each one, whatever the quotes say.
 */
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])/g;

const OUTCOME_NAMES: Readonly<Record<Outcome, string>> = {
  [Outcome.Done]: 'done',
  [Outcome.TimedOut]: 'timed out',
  [Outcome.Cancelled]: 'cancelled',
  [Outcome.Failed]: 'failed',
  [Outcome.Open]: 'unfinished',
  [Outcome.Lost]: 'lost',
};

function cellOf(value: Row[keyof Row]): string | number | undefined {
  if (typeof value === 'number') return Math.round(value * 1e6) / 1e6;
  return value ? printable(value).replace(FORMULA_START, "$1'") : undefined;
}

function whoOf(model: Model, actor: ActorRow): Row {
  return { pid: model.processes[model.actors.process[actor]]?.pid, name: actorName(model, actor) };
}

function longestHolder(
  model: Model,
  resource: ResourceRow,
  start: Milliseconds,
  end: Milliseconds,
): string | null {
  const holder = holdersOf(model, resource, start, end).find(({ actor }) => actor !== NONE);
  return holder ? actorName(model, holder.actor) : null;
}

function* tickRows(model: Model, series: Series): Iterable<Row> {
  const { name, site, periodMs, ticks } = series;
  for (let tick = 0; tick < ticks.length; tick++) {
    const main = partsOf(series, tick).at(0);
    yield {
      ...whoOf(model, ticks.actor[tick]),
      type: 'tick',
      name,
      site,
      start_ms: ticks.time[tick],
      period_ms: periodMs,
      jitter_ms: ticks.measured[tick] ? ticks.jitter[tick] : null,
      drift_ms: ticks.drift[tick],
      cause: main && CAUSE_NAMES[main.cause],
      resource: main && main.resource !== NONE ? resourceName(model, main.resource) : null,
      culprit: main && culpritName(model, main),
    };
  }
}

/** A wait ends where it is satisfied. The time from there to running again is a ready wait. */
function* waitRows(model: Model, actor: ActorRow): Iterable<Row> {
  const { waits, spans, index } = model;
  const who = { type: 'wait', ...whoOf(model, actor) };
  for (const wait of index.waitsByActor.of(actor)) {
    const [start, end, resource] = [waits.start[wait], waits.woken[wait], waits.resource[wait]];
    const other = waits.target[wait] === NONE ? waits.waker[wait] : waits.target[wait];
    const holder = isHeld(model, resource) ? longestHolder(model, resource, start, end) : null;
    yield {
      ...who,
      site: siteOf(model, waits.stack[wait]),
      start_ms: start,
      duration_ms: end - start,
      cause: STATE_NAMES[WAIT_STATES[waits.kind[wait] as WaitKind]],
      resource: resource === NONE ? textOf(model, waits.name[wait]) : resourceName(model, resource),
      culprit: holder ?? (other === NONE ? null : actorName(model, other)),
      outcome: OUTCOME_NAMES[waits.outcome[wait] as Outcome],
      accuracy: Accuracy[waits.accuracy[wait]].toLowerCase(),
    };
  }
  for (const span of index.spansByActor.of(actor)) {
    if (spans.state[span] !== State.Ready) continue;
    const [start, end, resource] = [spans.start[span], spans.end[span], spans.resource[span]];
    yield {
      ...who,
      start_ms: start,
      duration_ms: end - start,
      cause: STATE_NAMES[State.Ready],
      resource: resource === NONE ? null : resourceName(model, resource),
      culprit: resource === NONE ? null : longestHolder(model, resource, start, end),
      accuracy: Accuracy[spans.accuracy[span]].toLowerCase(),
    };
  }
}

function* lines(model: Model, allSeries: readonly Series[]): Iterable<string> {
  function* rows(): Iterable<Row> {
    for (const series of allSeries) yield* tickRows(model, series);
    for (let actor = 0; actor < model.actors.length; actor++) yield* waitRows(model, actor);
  }
  const options = { record_delimiter: 'windows' } as const;
  yield BYTE_ORDER_MARK + stringify([[...COLUMNS]], options);
  const batch: unknown[][] = [];
  for (const row of rows()) {
    batch.push(COLUMNS.map((column) => cellOf(row[column])));
    if (batch.length === ROWS_AT_ONCE) yield stringify(batch.splice(0), options);
  }
  yield stringify(batch, options);
}

export function csvTable(model: Model, series: readonly Series[]): Iterable<Uint8Array> {
  return textChunks(lines(model, series));
}
