/** Several traces as one model, on one timeline. */
import type { Milliseconds, Model, TraceInfo } from '../model/model';
import { ModelBuilder } from '../model/model-builder';
import { baseName } from '../model/names';
import { SCHEMAS } from '../model/schema';
import { NONE, type Schema } from '../model/table';
import { worstDamage } from './damage';

export interface NamedModel {
  readonly name: string;
  readonly model: Model;
}

type Schemas = Omit<typeof SCHEMAS, 'frames' | 'stacks'>;
/** The kinds of column that point into a table. A new one fails to compile until it is moved. */
type Pointer = Extract<
  { [Table in keyof Schemas]: Schemas[Table][keyof Schemas[Table]] }[keyof Schemas],
  `${string} row`
>;
type Columns = Record<string, Float64Array>;

const TIME_COLUMNS = new Set(['start', 'end', 'time', 'woken']);

/** Traces that are further apart than this many times their length would be slivers on one axis. */
const NEAR_FACTOR = 10;
/** Two monotonic clocks are one if the wall clock agrees with them this closely. */
const SAME_CLOCK_MS = 1000;

/** When `other` starts, counted from the start of `first`; undefined if their clocks do not tell. */
function offsetOf(first: TraceInfo, other: TraceInfo): Milliseconds | undefined {
  const byClock = other.clockStartMs - first.clockStartMs;
  const byWall = (other.wallStartMs ?? NaN) - (first.wallStartMs ?? NaN);
  // Prefer the files' own clock, which is finer. Files that count from their own start share none.
  const hasOneClock =
    Math.abs(byWall - byClock) <= SAME_CLOCK_MS &&
    Math.min(first.clockStartMs, other.clockStartMs) > SAME_CLOCK_MS;
  const offset = hasOneClock || Number.isNaN(byWall) ? byClock : byWall;
  const gap = Math.max(offset - first.durationMs, -offset - other.durationMs);
  return gap <= NEAR_FACTOR * (first.durationMs + other.durationMs) ? offset : undefined;
}

function append(builder: ModelBuilder, model: Model, offset: Milliseconds): void {
  const via = (rows: readonly number[]) => (row: number) => (row === NONE ? NONE : rows[row]);
  const after = (count: number) => (row: number) => (row === NONE ? NONE : row + count);
  const text = via(model.strings.map((each) => builder.string(each)));
  const { frames, stacks } = model;
  const frameRows = Array.from(frames.name, (name, row) =>
    builder.frame(text(name), text(frames.file[row]), frames.line[row], frames.column[row]),
  );
  const stackRows: number[] = [];
  stacks.frame.forEach((frame, row) => {
    stackRows.push(builder.stack(frameRows[frame], via(stackRows)(stacks.caller[row])));
  });
  const moved: Record<Pointer, (row: number) => number> = {
    'string row': text,
    'stack row': via(stackRows),
    'process row': after(builder.processes.length),
    'actor row': after(builder.tables.actors.length),
    'resource row': after(builder.tables.resources.length),
    'wait row': after(builder.tables.waits.length),
    'counter row': after(builder.tables.counters.length),
  };

  for (const name of Object.keys(SCHEMAS) as (keyof typeof SCHEMAS)[]) {
    if (name === 'frames' || name === 'stacks') continue;
    const table = builder.tables[name];
    const first = table.length;
    for (let row = 0; row < model[name].length; row++) table.add();
    for (const [column, type] of Object.entries(SCHEMAS[name] as Schema)) {
      const values = (model[name] as unknown as Columns)[column];
      const copy = (table as unknown as Columns)[column].subarray(first, table.length);
      // Copied first, since a narrow column could not hold the moved values.
      copy.set(values);
      if (type in moved) copy.set(copy.map(moved[type as Pointer]));
      else if (TIME_COLUMNS.has(column)) copy.set(copy.map((time) => time + offset));
    }
  }
}

/** Traces on one clock keep their places. Any other starts with the first, and a warning says so. */
export function mergeModels(traces: readonly NamedModel[]): Model {
  if (traces.length === 1) return traces[0].model;
  const infos = traces.map(({ model }) => model.info);
  const offsets = infos.map((info) => offsetOf(infos[0], info));
  const earliest = Math.min(...offsets.map((offset) => offset ?? 0));
  const names = traces.map(({ name }) => baseName(name));
  const builder = new ModelBuilder();
  let durationMs = 0;
  for (const [at, { model }] of traces.entries()) {
    const offset = (offsets[at] ?? 0) - earliest;
    append(builder, model, offset);
    durationMs = Math.max(durationMs, offset + model.info.durationMs);
    for (const { name, start, end, ...process } of model.processes) {
      const label = name ? `${name} (${names[at]})` : names[at];
      builder.processes.push({ ...process, name: label, start: start + offset, end: end + offset });
    }
    if (offsets[at] === undefined) {
      builder.warn(
        `${names[at]} is far from ${names[0]} in time, or on another clock, so the two are shown as starting together.`,
      );
    }
  }
  for (const [at, { warnings }] of infos.entries()) {
    for (const warning of warnings) builder.warn(`${names[at]}: ${warning}`);
  }
  const { clockStartMs, wallStartMs } = infos[0];
  return builder.finish({
    damage: worstDamage(infos.map(({ damage }) => damage)),
    format: [...new Set(infos.map(({ format }) => format))].join(', '),
    title: '',
    durationMs,
    clockStartMs: clockStartMs + earliest,
    wallStartMs: wallStartMs === undefined ? undefined : wallStartMs + earliest,
    eventCount: infos.reduce((sum, { eventCount }) => sum + eventCount, 0),
    complete: infos.every(({ complete }) => complete),
    droppedEvents: infos.reduce((sum, { droppedEvents }) => sum + droppedEvents, 0),
  });
}
