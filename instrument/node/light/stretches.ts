/**
 * While nothing is followed, the addon cuts the loop's running into stretches, and writes one as a
 * step if it turns out to be long. See instrument/native/node/phases.c.
 */
import { ActorKind } from '../../../core/format/vocabulary';
import { endStep, step } from '../loop/steps';
import { LONG_STEP_NS, Time, Word } from '../ring/pulse';
import { type Nanoseconds, now, pulse, pulseTimes, transport } from '../ring/stream';

/** Ends the stretch under way, if there is one, and begins the next. */
export function beginStretch(): void {
  transport.watchLoop?.(true);
}

export function endStretch(): void {
  transport.watchLoop?.(false);
}

/** A busy server handles many requests in one turn of its loop, which is no one long step. */
export function cutStretch(time: Nanoseconds): void {
  if (step.task === undefined && time - pulseTimes[Time.Began] > LONG_STEP_NS / 10) beginStretch();
}

/**
 * Begins the first stretch of a pause. A step that is long already, as a loop of awaits that never
 * gives way is, goes on as that stretch, so that it stays one block.
 */
export function handOverStep(): void {
  const { task, beganAt, count } = step;
  const goesOn =
    task !== undefined &&
    now() - beganAt >= LONG_STEP_NS &&
    task.kind !== ActorKind.Interval &&
    !task.isArmed;
  if (goesOn) step.task = undefined;
  else endStep();
  beginStretch();
  if (!goesOn) return;
  pulse[Word.Unwritten] = 0;
  pulse[Word.LongTask] = task.id;
  pulse[Word.Folded] = Math.max(0, count - 1);
}
