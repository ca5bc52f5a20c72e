/** Finds things by name, function or file. */
import { perModel } from '../../../core/analysis/per-model';
import type { Milliseconds, Model } from '../../../core/model/model';
import { actorName, frameSite, resourceName } from '../../../core/model/names';
import { firstAfter } from '../../../core/model/row-index';
import type { StackRow, StringRow } from '../../../core/model/rows';
import { growingTable, NONE, type Table } from '../../../core/model/table';
import type { AnyRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import type { Subject } from '../../shared/subject';
import { keepingLast } from './keeping-last';

const KINDS = ['actor', 'resource', 'slice', 'mark', 'span', 'call'] as const;
/** `thread` and `end` are those of a sampled call. */
const MATCHES = { kind: 'byte', row: 'row', time: 'float', thread: 'row', end: 'float' } as const;

export type Matches = Table<typeof MATCHES>;
type Add = (kind: (typeof KINDS)[number], row: AnyRow, time: Milliseconds) => number;

const lowerCase = perModel(({ strings }) => strings.map((text) => text.toLowerCase()));

/** For each stack, the outermost stack on the way to it whose frame matches; or `NONE`. */
function matchingCalls({ stacks }: Model, isMatch: ArrayLike<number>): Int32Array {
  const calls = new Int32Array(stacks.length).fill(NONE);
  for (let stack = 0; stack < stacks.length; stack++) {
    const outer = calls[stacks.caller[stack]] ?? NONE;
    if (outer !== NONE) calls[stack] = outer;
    else if (isMatch[stacks.frame[stack]]) calls[stack] = stack;
  }
  return calls;
}

function addWaits(
  model: Model,
  add: Add,
  fits: (name: StringRow, stack: StackRow) => boolean,
): void {
  const { waits, spans, index } = model;
  for (let wait = 0; wait < waits.length; wait++) {
    if (!fits(waits.name[wait], waits.stack[wait])) continue;
    const rows = index.spansByActor.of(waits.actor[wait]);
    const span = rows.at(firstAfter(rows, spans.end, waits.start[wait]));
    if (span !== undefined && spans.wait[span] === wait) add('span', span, spans.start[span]);
  }
}

const matchesOf = keepingLast((model: Model, wanted: string): Matches => {
  const { actors, resources, slices, marks, samples, stacks, frames, index } = model;
  const texts = Uint8Array.from(lowerCase(model), (text) => Number(text.includes(wanted)));
  const isMatch = (text: StringRow): boolean => text !== NONE && texts[text] === 1;
  const has = (text = ''): boolean => text.toLowerCase().includes(wanted);
  // A file counts only when it is asked for as one, or `cache` would find all of /var/cache/app.
  const isSite = /[.:/\\]/.test(wanted);
  const sites = Int32Array.from(frames.name, (name, frame) =>
    Number(isMatch(name) || (isSite && has(frameSite(model, frame)))),
  );
  const fits = (name: StringRow, stack: StackRow): boolean =>
    isMatch(name) || (stack !== NONE && sites[stacks.site[stack]] === 1);

  const found = growingTable(MATCHES);
  const add: Add = (kind, row, time) => {
    const match = found.add();
    found.kind[match] = KINDS.indexOf(kind);
    found.row[match] = row;
    found.time[match] = time;
    return match;
  };
  // A search for a function must not find the threads and tasks that it only started.
  const isNamed = (name: StringRow, stack: StackRow): boolean =>
    isSite ? fits(name, stack) : isMatch(name);
  for (let row = 0; row < actors.length; row++) {
    if (
      isNamed(actors.name[row], actors.stack[row]) ||
      (actors.name[row] === NONE && has(actorName(model, row)))
    )
      add('actor', row, actors.start[row]);
  }
  for (let row = 0; row < resources.length; row++) {
    const first = index.holdsByResource.of(row).at(0);
    if (first === undefined && index.waitsByResource.count(row) === 0) continue;
    if (has(resourceName(model, row)))
      add('resource', row, first === undefined ? 0 : model.holds.start[first]);
  }
  for (let row = 0; row < slices.length; row++)
    if (isNamed(slices.name[row], slices.stack[row])) add('slice', row, slices.start[row]);
  for (let row = 0; row < marks.length; row++)
    if (isNamed(marks.name[row], marks.stack[row])) add('mark', row, marks.time[row]);
  addWaits(model, add, fits);

  const calls = matchingCalls(model, sites);
  for (let thread = 0; thread < actors.length && samples.length > 0; thread++) {
    if (index.samplesByThread.count(thread) === 0) continue;
    let open = NONE;
    for (const sample of index.samplesByThread.of(thread)) {
      const [call, time, weight] = [
        calls[samples.stack[sample]] ?? NONE,
        samples.time[sample],
        samples.weight[sample],
      ];
      if (call === NONE || (open !== NONE && time - found.end[open] >= 1.5 * weight)) open = NONE;
      if (call === NONE) continue;
      if (open === NONE) open = add('call', call, time - weight);
      found.thread[open] = thread;
      found.end[open] = time;
    }
  }
  return found.finish();
});

export function matchesFor({ model }: OpenTrace, query: string): Matches {
  return matchesOf(model, query.trim().toLowerCase());
}

export function subjectOf({ kind, row, time, thread, end }: Matches, match: number): Subject {
  const matched = KINDS[kind[match]];
  return matched === 'call'
    ? { kind: matched, row: row[match], thread: thread[match], start: time[match], end: end[match] }
    : { kind: matched, row: row[match] };
}

export function countMatches(trace: OpenTrace, query: string): number {
  return matchesFor(trace, query).length;
}
