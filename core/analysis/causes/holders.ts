/** Who is to blame for a stretch in which a resource could not be had. */
import { Feature, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter, sortedBy } from '../../model/row-index';
import type { HoldRow, ResourceRow } from '../../model/rows';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { perModel } from '../per-model';
import { isKind, observes } from '../queries';
import { firstAbove } from '../search';
import { type BlameSink, BlameSums } from './blame-sums';
import { type Blame, Cause } from './cause';
import { blameAroundCollections } from './collections';
import { TurnSums } from './turn-sums';
import { lateWakeCause } from './wakers';

const FEW_TURNS = 12;
const LEAST_CREDIT = 200_000;
/** A pause this short after a step is the loop's bookkeeping for that step. */
const BOOKKEEPING_MS = 0.1;
/** After this long without a holder, the last one is no longer the reason. */
const HAND_OFF_MS = 20;

/**
 * Cuts time into turns: turn `i` runs from the end of one hold to the end of the next. Where many
 * may hold a resource, that blames the one whose release the queue is waiting for.
 *
 * A thousand waiters behind a thousand holders would cost a million visits. So once the visits
 * have cost about as much as running sums would, those take over.
 */
class Turns {
  private readonly rows: Uint32Array;
  private readonly cause: Cause;
  private hint = 0;
  private credit: number;
  private sums: TurnSums | undefined;

  constructor(
    private readonly model: Model,
    private readonly resource: ResourceRow,
  ) {
    const { end } = model.holds;
    const rows = model.index.holdsByResource.of(resource);
    let inOrder = true;
    for (let turn = 1; turn < rows.length && inOrder; turn++) {
      inOrder = end[rows[turn]] >= end[rows[turn - 1]];
    }
    this.credit = Math.max(LEAST_CREDIT, rows.length);
    this.rows = inOrder ? rows : sortedBy(rows, end);
    const kind = model.resources.kind[resource];
    if (kind === ResourceKind.Gil) this.cause = Cause.Gil;
    else this.cause = kind === ResourceKind.Loop ? Cause.Loop : Cause.Lock;
  }

  blame(sink: BlameSink, from: Milliseconds, to: Milliseconds): void {
    const { end } = this.model.holds;
    const first = firstAbove(end, from, this.hint, this.rows);
    const last = firstAbove(end, to, first, this.rows);
    this.hint = first;
    this.blameTurn(sink, first, from, to);
    if (last === first) return;
    if (last - first > FEW_TURNS && this.credit < 0) {
      this.sums ??= new TurnSums(this.model, this.rows.length, (into, turn) =>
        this.blameTurn(into, turn, -Infinity, Infinity),
      );
      this.sums.blame(sink, first + 1, last);
    } else {
      this.credit -= last - first;
      for (let turn = first + 1; turn < last; turn++) this.blameTurn(sink, turn, from, to);
    }
    this.blameTurn(sink, last, from, to);
  }

  private blameTurn(sink: BlameSink, turn: number, from: Milliseconds, to: Milliseconds): void {
    const { holds } = this.model;
    const before = turn > 0 ? this.rows[turn - 1] : NONE;
    const hold = turn < this.rows.length ? this.rows[turn] : NONE;
    const freed = before === NONE ? -Infinity : holds.end[before];
    const taken = hold === NONE ? Infinity : Math.max(freed, holds.start[hold]);

    const pauseStart = Math.max(from, freed);
    const pauseEnd = Math.min(to, taken);
    if (pauseEnd > pauseStart) this.blamePause(sink, before, taken - freed, pauseStart, pauseEnd);
    if (hold === NONE) return;
    const start = Math.max(from, taken);
    const end = Math.min(to, holds.end[hold]);
    if (end > start) this.blameHold(sink, hold, start, end);
  }

  private blameHold(sink: BlameSink, hold: HoldRow, from: Milliseconds, to: Milliseconds): void {
    const { model, cause, resource } = this;
    const actor = model.holds.actor[hold];
    const stack = model.holds.stack[hold];
    if (cause === Cause.Lock) return sink.add(cause, to - from, from, to, actor, resource, stack);
    const thread = cause === Cause.Gil ? actor : model.holds.thread[hold];
    blameAroundCollections(model, sink, thread, cause, from, to, actor, resource, stack);
  }

  private blamePause(
    sink: BlameSink,
    before: number,
    length: Milliseconds,
    from: Milliseconds,
    to: Milliseconds,
  ): void {
    const { cause, resource } = this;
    if (length < (cause === Cause.Loop ? BOOKKEEPING_MS : HAND_OFF_MS)) {
      const { actor, stack } = this.model.holds;
      sink.add(cause, to - from, from, to, actor[before], resource, stack[before]);
    } else if (cause === Cause.Loop) {
      blameFreeLoop(this.model, sink, resource, from, to);
    } else {
      sink.add(cause, to - from, from, to, NONE, resource, NONE);
    }
  }
}

/** No step was under way, so what kept the loop from the next is a matter for its thread. */
function blameFreeLoop(
  model: Model,
  sink: BlameSink,
  loop: ResourceRow,
  from: Milliseconds,
  to: Milliseconds,
): void {
  const { spans, resources } = model;
  const thread = resources.thread[loop];
  const seesAll = observes(model, resources.process[loop], Feature.AllSteps);
  const asleep = seesAll ? lateWakeCause(model, thread) : Cause.Unknown;
  const rows = model.index.spansByActor.of(thread);
  let time = from;
  for (let at = firstAfter(rows, spans.end, from); at < rows.length && time < to; at++) {
    const span = rows[at];
    if (spans.start[span] > time) break;
    const end = Math.min(to, spans.end[span]);
    const state = spans.state[span];
    if (state === State.Ready && isKind(model, spans.resource[span], ResourceKind.Gil)) {
      blameHolders(model, sink, spans.resource[span], time, end);
    } else {
      const cause = state === State.Running ? Cause.Loop : state ? asleep : Cause.Unknown;
      blameAroundCollections(model, sink, thread, cause, time, end, NONE, loop, NONE);
    }
    time = end;
  }
  if (to > time) sink.add(Cause.Unknown, to - time, time, to, NONE, loop, NONE);
}

const turnsByResource = perModel(() => new Map<number, Turns>());

/** Shares out all the time between `from` and `to` among the holders of `resource`. */
export function blameHolders(
  model: Model,
  sink: BlameSink,
  resource: ResourceRow,
  from: Milliseconds,
  to: Milliseconds,
): void {
  const known = turnsByResource(model);
  let turns = known.get(resource);
  if (!turns) known.set(resource, (turns = new Turns(model, resource)));
  turns.blame(sink, from, to);
}

/** Who had `resource` between two times, by name, the longest first. */
export function holdersOf(
  model: Model,
  resource: ResourceRow,
  from: Milliseconds,
  to: Milliseconds,
): Blame[] {
  const sums = new BlameSums(model);
  blameHolders(model, sums, resource, from, to);
  return sums.largestFirst();
}
