/** Why a wait could never end, where the trace shows that. */
import { ActorFlag, Feature, NoticeKind, Outcome, PeerKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, resourceName, textOf } from '../../model/names';
import type { ActorRow, NoticeRow } from '../../model/rows';
import { Accuracy } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { holdsAt, holdsDuring } from '../causes/blockers';
import {
  allThreads,
  isChildOf,
  isThread,
  lengthOf,
  noticesOfKind,
  observes,
  resourcesOfKind,
} from '../queries';
import { pauseDuring } from '../pauses';
import { HANG } from '../thresholds';
import { storyOfWait, WaitClass, type WaitStory } from '../waits/story';
import { at } from '../wording';
import type { Draft } from './finding';

export interface Reason extends Pick<Draft, 'kind' | 'advice'> {
  readonly sentence: string;
  readonly culprit?: ActorRow;
}

export const NEVER_SETTLED_ADVICE =
  'Look for a path on which a callback is not called, or the promise or future is neither resolved nor rejected.';

/** The child has a copy of the lock, but not of the thread that would release it. */
function inheritedLock(model: Model, root: WaitStory): Reason | undefined {
  const { processes, resources, holds, actors } = model;
  const child = actors.process[root.actor];
  if (root.class !== WaitClass.Lock || holdsAt(model, root.resource, root.start).length > 0)
    return undefined;
  if (!observes(model, child, Feature.Forked)) return undefined;
  const [name, { start }] = [resourceName(model, root.resource), processes[child]];
  const [hold] = resourcesOfKind(model, resources.kind[root.resource])
    .filter((lock) => isChildOf(model, child, resources.process[lock]))
    .filter((lock) => resourceName(model, lock) === name)
    .flatMap((lock) =>
      Array.from(holdsDuring(model, lock, start - HANG.forkingMs, start)).slice(-1),
    );
  const holder =
    hold === undefined
      ? 'Nobody in this forked process holds it, so it was most likely taken when the process was forked'
      : `${actorName(model, holds.actor[hold])} held it (taken${at(model, holds.stack[hold])}) when the process was forked`;
  return {
    kind: 'inherited-lock',
    sentence: `${holder}, and the child has no such thread to release its copy.`,
    advice:
      'Start child processes with "spawn" or "forkserver", fork before any thread starts, or make the lock anew in the child with os.register_at_fork().',
    culprit: hold === undefined ? NONE : holds.actor[hold],
  };
}

/** A child, a worker or a thread died while the wait was waiting for its result. */
function deadWorker(model: Model, root: WaitStory): Reason | undefined {
  const { processes, actors, notices } = model;
  if (root.class === WaitClass.Lock || root.class === WaitClass.Pool) return undefined;
  const own = actors.process[root.actor];
  const isMeanwhile = (time: number): boolean =>
    time > root.start && time < root.end - HANG.lastShare * lengthOf(root);
  const noticed = (kind: NoticeKind): NoticeRow | undefined =>
    noticesOfKind(model, kind).find(
      (row) => isMeanwhile(notices.time[row]) && actors.process[notices.actor[row]] === own,
    );
  const [killed, uncaught] = [noticed(NoticeKind.ChildKilled), noticed(NoticeKind.Uncaught)];
  const child = [...processes.keys()].find(
    (row) =>
      isChildOf(model, row, own) && processes[row].wasKilled && isMeanwhile(processes[row].end),
  );
  const into = (time: number): string => `${formatDuration(time - root.start)} into that wait`;
  const how = killed === undefined ? '' : ` (${textOf(model, notices.error[killed])})`;
  let death;
  if (child !== undefined)
    death = `The child process ${processes[child].pid} was killed${how} ${into(processes[child].end)}`;
  else if (killed !== undefined)
    death = `The child process ${textOf(model, notices.name[killed])} died${how} ${into(notices.time[killed])}`;
  else if (uncaught !== undefined && isThread(model, notices.actor[uncaught])) {
    const error = textOf(model, notices.error[uncaught]);
    death = `${actorName(model, notices.actor[uncaught])} died of ${error}${at(model, notices.stack[uncaught])} ${into(notices.time[uncaught])}`;
  } else return undefined;
  return {
    kind: 'dead-worker',
    culprit:
      child === undefined
        ? NONE
        : allThreads(model).find((thread) => actors.process[thread] === child),
    sentence: `${death}, and the work that it had in hand most likely died with it.`,
    advice:
      'Find out why the worker dies: for a process, look for the out-of-memory killer or a crash. Use a pool that fails the job of a dead worker, as ProcessPoolExecutor does, and wait with a time-out.',
  };
}

const WRITING_CALL = /(^|\.)(write|send)\w*$/;

/** A child that is itself recorded shows when it cannot end because one of its threads is writing. */
function childAtFullPipe(model: Model, root: WaitStory): Reason | undefined {
  const { waits, actors, processes, frames, stacks } = model;
  if (waits.peerKind[root.wait] !== PeerKind.Child) return undefined;
  const writes = (story: WaitStory): boolean =>
    processes[actors.process[story.actor]].pid === String(waits.channel[root.wait]) &&
    waits.peerKind[story.wait] === PeerKind.Pipe &&
    lengthOf(story) >= HANG.ms &&
    WRITING_CALL.test(textOf(model, frames.name[stacks.frame[story.stack]] ?? NONE));
  const writer = allThreads(model)
    .flatMap((thread) => model.index.waitsByActor.of(thread).at(-1) ?? [])
    .map((wait) => storyOfWait(model, wait))
    .find(writes);
  return (
    writer && {
      kind: 'full-pipe',
      culprit: writer.actor,
      sentence: `The child could not end: its thread ${actorName(model, writer.actor)} was writing to a pipe that nobody read.`,
      advice: 'Take what the child sends, from its queue or pipe, before you wait for it to end.',
    }
  );
}

export function knownReason(model: Model, root: WaitStory): Reason | undefined {
  // A child that is ended along with its parent lets the wait for it return after all.
  if (root.outcome === Outcome.Done) return childAtFullPipe(model, root);
  return inheritedLock(model, root) ?? deadWorker(model, root) ?? childAtFullPipe(model, root);
}

const AFTER_PAUSE: Reason = {
  kind: 'hang',
  sentence:
    'Nothing was seen that would end that wait, but it may depend on something from a time that the light level did not follow.',
  advice:
    'If that call takes from a pool or a lock, look for a path on which that is not given back. The full level shows who has it.',
};

/** Of an await from before an attach, only the line is known: its I/O or timer was never seen. */
export function unseenReason(
  model: Model,
  { class: waitClass, actor, wait, start }: WaitStory,
): Reason | undefined {
  const isOlder =
    (model.actors.flags[actor] & ActorFlag.Existing) !== 0 ||
    model.waits.accuracy[wait] === Accuracy.Inferred;
  if (waitClass !== WaitClass.Result) return undefined;
  if (!isOlder)
    return pauseDuring(model, actor, { start: 0, end: start }) === NONE ? undefined : AFTER_PAUSE;
  return {
    kind: 'hang',
    sentence: 'It was already waiting when Weft attached, so what it depends on is not known.',
    advice:
      'Give the call a time-out. To see what it depends on, record from before it begins: use "weft record", or attach earlier with --last.',
  };
}

/** What can be said from the class of the wait alone. */
export function plainReason({ class: waitClass }: WaitStory): Reason {
  const reason = (sentence: string, advice: string): Reason => ({ kind: 'hang', sentence, advice });
  switch (waitClass) {
    case WaitClass.Io:
      return reason(
        'No answer came.',
        'Give the call a time-out, and find out why the other end does not answer.',
      );
    case WaitClass.Lock:
    case WaitClass.Pool:
      return reason(
        'It never got its turn.',
        'Release it on every path, with a `with` block or in a `finally`.',
      );
    case WaitClass.Result:
      return reason(
        'Nothing settled it, and no I/O or timer was seen that would.',
        NEVER_SETTLED_ADVICE,
      );
    default:
      return reason(
        'Nobody gave the signal.',
        'Look for a path, such as an error or an early return, on which it is not given.',
      );
  }
}
