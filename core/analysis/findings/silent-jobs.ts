/** A job that holds its lock until it calls back, and never did. */
import { ActorKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import type { HoldRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { HANG } from '../thresholds';
import { classifySpan, WaitClass } from '../waits/story';

export const CALL_BACK_ADVICE =
  'Call the callback that the function is given on every path, errors and early returns included. If it does, look for a call in it that gets no answer.';

/** Whether a hold never ended, and its job had long been seen neither to run nor to wait. */
export function neverCalledBack(model: Model, hold: HoldRow): boolean {
  const { holds, actors, spans, index } = model;
  const job = holds.actor[hold];
  const last = index.spansByActor.of(job).at(-1);
  if (!(holds.flags[hold] & HoldFlag.Open) || actors.kind[job] !== ActorKind.Job) return false;
  return (
    last !== undefined &&
    classifySpan(model, last) === WaitClass.Unobserved &&
    spans.end[last] - spans.start[last] >= HANG.ms
  );
}
