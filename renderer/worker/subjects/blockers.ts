import type { Stretch } from '../../../core/analysis/queries';
import { storyOf, WaitClass, waitsForHolders } from '../../../core/analysis/waits/story';
import type { Milliseconds } from '../../../core/model/model';
import type { ActorRow, HoldRow, ResourceRow, SpanRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import type { OpenTrace } from '../open-trace';

export interface Holder {
  readonly actor: ActorRow;
  ms: Milliseconds;
  holds: number;
  /** How many of those began meanwhile, rather than before. */
  takes: number;
  /** The hold that overlaps the wait the most, and by how much. */
  longest: HoldRow;
  longestMs: Milliseconds;
  /** When it held the resource. Holds with no room to see between them are joined. */
  readonly stretches: { start: Milliseconds; end: Milliseconds }[];
}

export interface Blockers {
  /** Who had the resource meanwhile, the longest first. */
  readonly holders: readonly Holder[];
  /** Who ended the wait, or `NONE`, and when. */
  readonly waker: ActorRow;
  readonly woken: Milliseconds;
}

/** A gap between holds below this share of the wait is too fine to see. */
const JOINED_GAP = 1 / 200;

/** Who held `resource` during a stretch, other than `waiter`. */
export function holdersDuring(
  { model: { holds }, pyramids }: OpenTrace,
  resource: ResourceRow,
  { start, end }: Stretch,
  waiter = NONE,
): Holder[] {
  if (resource === NONE) return [];
  const holders = new Map<ActorRow, Holder>();
  pyramids.holdsOf(resource).each(start, end, (hold) => {
    const actor = holds.actor[hold];
    const from = Math.max(start, holds.start[hold]);
    const to = Math.min(end, holds.end[hold]);
    if (to <= from || actor === waiter || actor === NONE) return;
    let holder = holders.get(actor);
    if (!holder) {
      holder = { actor, ms: 0, holds: 0, takes: 0, longest: hold, longestMs: 0, stretches: [] };
      holders.set(actor, holder);
    }
    holder.ms += to - from;
    holder.holds++;
    if (holds.start[hold] >= start) holder.takes += holds.count[hold] || 1;
    if (to - from > holder.longestMs) [holder.longest, holder.longestMs] = [hold, to - from];
    const last = holder.stretches.at(-1);
    if (last && from - last.end < (end - start) * JOINED_GAP) last.end = Math.max(last.end, to);
    else holder.stretches.push({ start: from, end: to });
  });
  return [...holders.values()].sort((a, b) => b.ms - a.ms);
}

export function findBlockers(trace: OpenTrace, span: SpanRow): Blockers {
  const story = storyOf(trace.model, span);
  const { actor, resource, wait, other, end } = story;
  const holders = waitsForHolders(story.class) ? holdersDuring(trace, resource, story, actor) : [];
  const hasEnded = end < trace.model.info.durationMs;
  if (other !== NONE && hasEnded) {
    const woken = wait === NONE ? end : Math.min(trace.model.waits.woken[wait], end);
    return { holders, waker: other, woken };
  }
  // Failing that, whoever held the resource last handed it over.
  let [waker, woken] = [NONE, -Infinity];
  for (const { actor, stretches } of holders) {
    const { end } = stretches[stretches.length - 1];
    if (end > woken) [waker, woken] = [actor, end];
  }
  const isHandedOver = story.class === WaitClass.Gil || story.class === WaitClass.Loop;
  return isHandedOver && hasEnded
    ? { holders, waker, woken }
    : { holders, waker: NONE, woken: end };
}
