/** A Node program whose work is done, but which does not exit. */
import { group } from 'd3-array';
import { ActorKind, NoticeKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import type { ActorRow, HoldRow, NoticeRow, ProcessRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { isInternal, isUserStack, lengthOf, noticesOfKind, type Stretch } from '../queries';
import { HANG } from '../thresholds';
import { dependsOnOthers, stillWaiting } from '../waits/open-waits';
import { at, listOf, sentences } from '../wording';
import type { Draft } from './finding';

/** When the user's code last ran in a process before `until`. */
function lastWork(model: Model, process: ProcessRow, until: Milliseconds): Milliseconds {
  const { holds, actors } = model;
  let last = model.processes[process].start;
  for (let hold = 0; hold < holds.length; hold++) {
    const actor = holds.actor[hold];
    if (!(holds.flags[hold] & HoldFlag.Step) || actors.process[actor] !== process) continue;
    if (holds.start[hold] < until && !isInternal(model, actor))
      last = Math.max(last, holds.end[hold]);
  }
  return last;
}

/** The user's callbacks may run inside a library's own, where they cannot be seen. */
function isLibraryAtWork(model: Model, process: ProcessRow, quiet: Stretch): boolean {
  const { holds, actors } = model;
  const isCallback = (actor: ActorRow, hold: HoldRow): boolean =>
    holds.start[hold] > quiet.start &&
    actors.process[actor] === process &&
    actors.kind[actor] === ActorKind.Callback;
  return holds.actor.filter(isCallback).length > lengthOf(quiet) / HANG.idleCallbackEveryMs;
}

function describe(model: Model, notice: NoticeRow): string {
  const { name, error, stack } = model.notices;
  const [kind, peer] = [textOf(model, name[notice]) || 'timer', textOf(model, error[notice])];
  const made = at(model, stack[notice]);
  return `the ${kind}${peer && ` to ${peer}`}${made && ` made${made}`}`;
}

function draftOf(model: Model, process: ProcessRow, rows: readonly NoticeRow[]): Draft[] {
  const { notices, actors } = model;
  const stale = rows.filter((row) => notices.kind[row] === NoticeKind.StaleTimer);
  const { end, name } = model.processes[process];
  // What runs last, such as that timer or a signal's handler, only ends the wait.
  const start = lastWork(model, process, end - HANG.timeOutMs / 2);
  if (end - start < (stale.length > 0 ? HANG.timeOutMs : HANG.ms)) return [];
  if (stale.length === 0 && isLibraryAtWork(model, process, { start, end })) return [];
  const isAwaited = stillWaiting(model).some(
    (story) =>
      actors.process[story.actor] === process &&
      dependsOnOthers(story) &&
      isUserStack(model, story.stack),
  );
  if (isAwaited && stale.length === 0) return [];
  const handles = stale.length > 0 ? stale : rows;
  const first = handles.find((row) => isUserStack(model, notices.stack[row])) ?? handles[0];
  const named = listOf(
    [first, ...handles].map((row) => describe(model, row)),
    2,
  );
  return [
    {
      kind: 'kept-alive',
      summary: sentences(
        `${name} ran none of your code for its last ${formatDuration(end - start)}, but could not exit because of ${named}.`,
        stale.length > 0 &&
          'That timer could only settle a promise that nobody waited for any more.',
      ),
      advice:
        stale.length > 0
          ? 'Clear the timer once the work that it limits is done, in a `finally`, or use AbortSignal.timeout().'
          : 'Close or clear it when the work is done, or unref() it so that it does not keep the process alive.',
      stack: notices.stack[first],
      startMs: start,
      endMs: end,
      costMs: end - start,
      actors: [notices.actor[first]],
      resources: [],
    },
  ];
}

export function keptAlive(model: Model): Draft[] {
  const { notices, actors } = model;
  const rows = [NoticeKind.StaleTimer, NoticeKind.KeepsAlive]
    .flatMap((kind) => noticesOfKind(model, kind))
    .filter((row) => notices.actor[row] !== NONE);
  const byProcess = group(rows, (row) => actors.process[notices.actor[row]]);
  return [...byProcess].flatMap(([process, own]) => draftOf(model, process, own));
}
