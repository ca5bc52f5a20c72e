import { ActorKind } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import type { RowIndex } from '../../core/model/row-index';
import type { ActorRow, ResourceRow } from '../../core/model/rows';
import { State } from '../../core/model/schema';
import { IDENTITY_COUNT } from '../shared/colors';
import { lazy, lazyByKey } from '../shared/lazy';
import type { AnyRow } from '../shared/rows';
import { Pyramid } from './pictures/pyramid';
import { LOST_TONES, LOUD_TONES, spanTones } from './tones';

/** The rows of several keys of an index, one key after another. */
export function rowsOfAll(index: RowIndex, keys: readonly AnyRow[]): Uint32Array {
  if (keys.length === 1) return index.of(keys[0]);
  const rows = new Uint32Array(keys.reduce((count, key) => count + index.count(key), 0));
  let filled = 0;
  for (const key of keys) {
    const own = index.of(key);
    for (let at = 0; at < own.length; at++) rows[filled++] = own[at];
  }
  return rows;
}

/** What lanes and queries share, each part made on first use. */
export class Pyramids {
  readonly tones = lazy(() => spanTones(this.model));
  /** The colour of each actor where it holds something. Tasks of one name share theirs. */
  readonly identities = lazy(() => identitiesOf(this.model, this.totals()));
  /** By actor and by resource: the time spent running, and the time lost ready or blocked. */
  readonly totals = lazy(() => totalsOf(this.model, this.tones()));

  readonly holdsOf = lazyByKey((resource: ResourceRow) => {
    const { holds, index } = this.model;
    const rows = index.holdsByResource.of(resource);

    return new Pyramid({ rows, start: holds.start, end: holds.end, shades: this.holdShades() });
  });

  /** The spans in which a resource was wanted and not had, roughly in time order. */
  readonly waitersOf = lazyByKey((resource: ResourceRow) =>
    this.ofSpans(this.lostSpans()[resource] ?? new Uint32Array(0)),
  );

  private readonly lostSpans = lazy(() => lostSpansOf(this.model, this.tones(), this.totals()));
  private readonly holdShades = lazy(() => {
    const { actor } = this.model.holds;
    const identities = this.identities();
    const shades = new Uint8Array(actor.length);
    for (let hold = 0; hold < shades.length; hold++) shades[hold] = identities[actor[hold]] ?? 0;
    return shades;
  });

  private readonly spansOfActor = lazyByKey((actor: ActorRow) =>
    this.ofSpans(this.model.index.spansByActor.of(actor)),
  );

  /** Kept by group, so that the lanes that are rebuilt after the analysis reuse their pyramids. */
  private readonly spansOfGroup = new WeakMap<readonly ActorRow[], Pyramid>();

  constructor(private readonly model: Model) {}

  spansOf(actors: readonly ActorRow[]): Pyramid {
    if (actors.length === 1) return this.spansOfActor(actors[0]);
    const made =
      this.spansOfGroup.get(actors) ??
      this.ofSpans(rowsOfAll(this.model.index.spansByActor, actors));
    this.spansOfGroup.set(actors, made);
    return made;
  }

  private ofSpans(rows: Uint32Array): Pyramid {
    const { start, end } = this.model.spans;
    return new Pyramid({ rows, start, end, shades: this.tones(), loudShades: LOUD_TONES });
  }
}

/** Names that run for this share of the time get their colours first, and so get different ones. */
const BUSY_SHARE = 0.01;

function identitiesOf({ actors, strings, info }: Model, { running }: Totals): Uint8Array {
  const identities = new Uint8Array(actors.length);
  // By the row of a task's name, plus one for `NONE`.
  const runningByName = new Float64Array(strings.length + 1);
  const byName = new Int8Array(strings.length + 1).fill(-1);
  let threads = 0;
  for (let actor = 0; actor < actors.length; actor++) {
    if (actors.kind[actor] === ActorKind.Thread) identities[actor] = threads++ % IDENTITY_COUNT;
    else runningByName[actors.name[actor] + 1] += running[actor];
  }
  let names = 0;
  for (const least of [BUSY_SHARE * info.durationMs, 0]) {
    for (let actor = 0; actor < actors.length; actor++) {
      const name = actors.name[actor] + 1;
      if (actors.kind[actor] === ActorKind.Thread || runningByName[name] < least) continue;
      if (byName[name] < 0) byName[name] = ++names % IDENTITY_COUNT;
      identities[actor] = byName[name];
    }
  }
  return identities;
}

export interface Totals {
  readonly running: Float64Array;
  readonly lost: Float64Array;
  /** 1 for an actor that spent time in any state but unknown. */
  readonly known: Uint8Array;
  /** For an actor without states: the time in its outermost slices, or in its samples. */
  readonly called: Float64Array;
  readonly lostTo: Float64Array;
  readonly waitsFor: Uint32Array;
}

function totalsOf({ spans, slices, samples, actors, resources }: Model, tones: Uint8Array): Totals {
  const [running, lost, called] = [0, 0, 0].map(() => new Float64Array(actors.length));
  const known = new Uint8Array(actors.length);
  const lostTo = new Float64Array(resources.length);
  const waitsFor = new Uint32Array(resources.length);
  const { actor, resource, start, end } = spans;
  for (let span = 0; span < tones.length; span++) {
    const length = end[span] - start[span];
    if (tones[span] !== State.Unknown && length > 0) known[actor[span]] = 1;
    if (tones[span] === State.Running) running[actor[span]] += length;
    else if ((LOST_TONES >> tones[span]) & 1) {
      lost[actor[span]] += length;
      if (resource[span] < 0) continue;
      lostTo[resource[span]] += length;
      waitsFor[resource[span]]++;
    }
  }
  for (let row = 0; row < slices.length; row++) {
    const owner = slices.actor[row];
    if (slices.depth[row] === 0 && known[owner] === 0)
      called[owner] += slices.end[row] - slices.start[row];
  }
  for (let row = 0; row < samples.length; row++) {
    if (known[samples.thread[row]] === 0) called[samples.thread[row]] += samples.weight[row];
  }
  return { running, lost, known, called, lostTo, waitsFor };
}

/** By resource. The model's own index has running spans too, and takes many times as long to sort. */
function lostSpansOf(
  { spans }: Model,
  tones: Uint8Array,
  { waitsFor }: Totals,
): (Uint32Array | undefined)[] {
  const rows = Array.from(waitsFor, (count) => (count > 0 ? new Uint32Array(count) : undefined));
  const filled = new Uint32Array(rows.length);
  for (let span = 0; span < tones.length; span++) {
    const resource = spans.resource[span];
    const list = (LOST_TONES >> tones[span]) & 1 && resource >= 0 && rows[resource];
    if (list) list[filled[resource]++] = span;
  }
  return rows;
}
