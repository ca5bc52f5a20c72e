import { spanAt } from '../../core/analysis/causes/blockers';
import { isThread, overlap, threadOf } from '../../core/analysis/queries';
import { WaitReason } from '../../core/format/vocabulary';
import type { Model } from '../../core/model/model';
import type { SpanRow } from '../../core/model/rows';
import { State } from '../../core/model/schema';
import { NONE } from '../../core/model/table';

const MOST_OF_IT = 0.8;
/** Shorter steps are too many to look into, and too short for it to matter. */
const SHORTEST_MS = 1;

/**
 * A task counts as running for the whole of a step, also while its thread is stuck in a call. This
 * gives the span of the thread's wait if that took up most of the step, and otherwise `NONE`.
 */
export function waitWithin(model: Model, span: SpanRow): SpanRow {
  const { actor, state, start, end } = model.spans;
  const length = end[span] - start[span];
  if (state[span] !== State.Running || length < SHORTEST_MS || isThread(model, actor[span]))
    return NONE;
  const middle = start[span] + length / 2;
  const thread = threadOf(model, actor[span], middle);
  const inner = thread === NONE ? NONE : spanAt(model, thread, middle);
  if (inner === NONE || state[inner] <= State.Ready) return NONE;
  const covered = overlap(start[inner], end[inner], { start: start[span], end: end[span] });
  return covered >= MOST_OF_IT * length ? inner : NONE;
}

/** Whether a span is that of a worker with nothing to do. */
export function waitsForWork({ spans, waits }: Model, span: SpanRow): boolean {
  const wait = spans.wait[span];
  return (
    spans.state[span] === State.Blocked && wait !== NONE && waits.reason[wait] === WaitReason.Work
  );
}
