/** Which slices are inside which. */
import type { Stretch } from '../../../core/analysis/queries';
import type { Model } from '../../../core/model/model';
import { firstAfter } from '../../../core/model/row-index';
import type { ActorRow, SliceRow, StringRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { labelOf } from '../../shared/label';
import { hashOf } from '../tones';
import { identityToken } from '../../shared/colors';
import { MOST_NAMES } from './by-name';
import { type Share, withRest } from './places';

/** Visits the slices of an actor that touch a range, each after the one that it is in (or `NONE`). */
export function eachNested(
  { slices: { start, end, depth }, index }: Model,
  actor: ActorRow,
  range: Stretch,
  visit: (slice: SliceRow, outer: SliceRow) => void,
): void {
  const all = index.slicesByActor.of(actor);
  const rows = all.subarray(0, firstAfter(all, start, range.end));
  const order = (a: SliceRow, b: SliceRow): number => start[a] - start[b] || depth[a] - depth[b];
  const isInOrder = rows.every((row, at) => at === 0 || order(rows[at - 1], row) <= 0);
  const open: SliceRow[] = [];
  for (const slice of isInOrder ? rows : rows.toSorted(order)) {
    if (end[slice] < range.start) continue;
    let outer = open.at(-1) ?? NONE;
    while (outer !== NONE && (depth[outer] >= depth[slice] || end[outer] < end[slice])) {
      open.pop();
      outer = open.at(-1) ?? NONE;
    }
    visit(slice, outer);
    open.push(slice);
  }
}

/** The slices right inside one by name, and the time that is left to itself. Empty if there are none. */
export function sharesInside(model: Model, slice: SliceRow): Share[] {
  const { actor, name, start, end } = model.slices;
  const msOf = (row: SliceRow): number => end[row] - start[row];
  const byName = new Map<StringRow, { ms: number; longest: SliceRow }>();
  let selfMs = msOf(slice);
  eachNested(model, actor[slice], { start: start[slice], end: end[slice] }, (inner, outer) => {
    if (outer !== slice) return;
    const sum = byName.get(name[inner]) ?? { ms: 0, longest: inner };
    sum.ms += msOf(inner);
    if (msOf(inner) > msOf(sum.longest)) sum.longest = inner;
    byName.set(name[inner], sum);
    selfMs -= msOf(inner);
  });
  if (byName.size === 0) return [];
  const all = [...byName.values()].sort((a, b) => b.ms - a.ms);
  const shares = all.slice(0, MOST_NAMES).map(({ ms, longest }): Share => {
    const text = labelOf(model, name[longest]);
    return {
      text,
      ms,
      token: identityToken(hashOf(text)),
      place: { subject: { kind: 'slice', row: longest } },
    };
  });
  const itself: Share = { text: 'itself', ms: Math.max(0, selfMs), token: '--state-unknown' };
  return withRest(
    [...shares, itself].sort((a, b) => b.ms - a.ms),
    [itself, ...all],
  );
}
