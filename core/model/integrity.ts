import { isExclusive } from '../format/vocabulary';
import type { Model } from './model';
import { actorName, resourceName } from './names';
import type { RowIndex } from './row-index';

const MAX_PROBLEMS = 20;
const TIMED_TABLES = [
  'actors',
  'spans',
  'holds',
  'waits',
  'slices',
  'collections',
  'flows',
  'gaps',
  'pauses',
  'requests',
] as const;

interface Stretches {
  readonly start: Float64Array;
  readonly end: Float64Array;
}

function* badStretches(model: Model): Generator<string> {
  const { waits } = model;
  // Sums of floats may pass the end by a hair.
  const limit = model.info.durationMs + 1e-6;
  for (const name of TIMED_TABLES) {
    const { start, end } = model[name];
    for (let row = 0; row < start.length; row++) {
      if (start[row] >= 0 && start[row] <= end[row] && end[row] <= limit) continue;
      yield `${name}[${row}] runs from ${start[row]} to ${end[row]} in a trace of ${limit}`;
    }
  }
  for (let row = 0; row < waits.length; row++) {
    if (waits.start[row] <= waits.woken[row] && waits.woken[row] <= waits.end[row]) continue;
    yield `waits[${row}] is woken at ${waits.woken[row]}, outside itself`;
  }
}

function* badTilings(model: Model): Generator<string> {
  const { actors, spans } = model;
  for (let actor = 0; actor < actors.length; actor++) {
    const rows = model.index.spansByActor.of(actor);
    // Imported actors may have slices and no states.
    if (rows.length === 0) continue;
    let time = actors.start[actor];
    for (const row of rows) {
      if (spans.start[row] !== time)
        yield `the states of ${actorName(model, actor)} break at ${time}`;
      time = spans.end[row];
    }
    if (time !== actors.end[actor]) yield `the states of ${actorName(model, actor)} end at ${time}`;
  }
}

function firstOverlap(
  table: Stretches,
  index: RowIndex,
  key: number,
  lanes?: ArrayLike<number>,
): number {
  const ends: number[] = [];
  for (const row of index.of(key)) {
    const lane = lanes?.[row] ?? 0;
    if (table.start[row] < ends[lane] && table.start[row] < table.end[row]) return table.start[row];
    ends[lane] = Math.max(ends[lane] ?? 0, table.end[row]);
  }
  return NaN;
}

function* overlaps(model: Model): Generator<string> {
  const { actors, resources, holds, slices, index } = model;
  for (let resource = 0; resource < resources.length; resource++) {
    if (!isExclusive(resources.kind[resource])) continue;
    const time = firstOverlap(holds, index.holdsByResource, resource);
    if (time >= 0) yield `holds of ${resourceName(model, resource)} overlap at ${time}`;
  }
  for (let actor = 0; actor < actors.length; actor++) {
    const step = firstOverlap(holds, index.stepsByThread, actor);
    if (step >= 0) yield `steps on ${actorName(model, actor)} overlap at ${step}`;
    const slice = firstOverlap(slices, index.slicesByActor, actor, slices.depth);
    if (slice >= 0) yield `slices of ${actorName(model, actor)} overlap at ${slice}`;
  }
}

/** The first ways in which a model breaks what analyses and lanes rely on; none if it is sound. */
export function checkIntegrity(model: Model): string[] {
  const problems: string[] = [];
  for (const check of [badStretches, badTilings, overlaps]) {
    for (const problem of check(model)) {
      if (problems.push(problem) === MAX_PROBLEMS) return problems;
    }
  }
  return problems;
}
