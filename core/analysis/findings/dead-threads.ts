/** A thread that dies of an exception, and the thread that stood in mid-work at that moment. */
import { group } from 'd3-array';
import { NoticeKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName, siteOf, textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, HoldRow, NoticeRow } from '../../model/rows';
import { HoldFlag, State } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { spanAt } from '../causes/blockers';
import { gilOf } from '../causes/wakers';
import { isMainThread, isUserStack, noticesOfKind } from '../queries';
import { at, functionName, sentences } from '../wording';
import type { Draft } from './finding';

const MOST_HOLDS_BACK = 16;

/** The latest hold of another thread that was pre-empted in the user's code and has not gone on. */
function preemptedBefore(model: Model, thread: ActorRow, time: Milliseconds): HoldRow | undefined {
  const { holds, spans } = model;
  const rows = model.index.holdsByResource.of(gilOf(model, thread));
  const last = firstAfter(rows, holds.start, time);
  return rows.subarray(Math.max(0, last - MOST_HOLDS_BACK), last).findLast((hold) => {
    const other = holds.actor[hold];
    if (other === thread || !(holds.flags[hold] & HoldFlag.Preempted)) return false;
    const span = spanAt(model, other, time);
    const standsThere = spans.state[span] === State.Ready && spans.start[span] <= holds.end[hold];
    return standsThere && isUserStack(model, holds.stack[hold]);
  });
}

function draftOf(model: Model, deaths: readonly NoticeRow[]): Draft {
  const { notices, holds, actors, processes } = model;
  const [first] = deaths;
  const [thread, stack, time] = [notices.actor[first], notices.stack[first], notices.time[first]];
  const hold = preemptedBefore(model, thread, time);
  const other = hold === undefined ? NONE : holds.actor[hold];
  const within = hold === undefined ? '' : functionName(model, holds.stack[hold]);
  const costMs = processes[actors.process[thread]].end - time;
  return {
    kind: 'thread-died',
    summary: sentences(
      `${actorName(model, thread)} died of ${textOf(model, notices.error[first]) || 'an exception'}${at(model, stack)}, ` +
        `and the program went on without it for ${formatDuration(costMs)}.`,
      hold !== undefined &&
        `${formatDuration(time - holds.end[hold])} before, ${actorName(model, other)} had been pre-empted in mid-work` +
          `${within && ` in ${within}`}${at(model, holds.stack[hold])}.`,
      deaths.length > 1 && `So did ${formatCount(deaths.length - 1, 'other thread')}.`,
    ),
    advice:
      hold === undefined
        ? 'Handle the exception in the thread, or have someone notice its end and start it again.'
        : 'If the two threads share data, the one saw it half changed: guard it with a lock. Otherwise handle the exception in the thread.',
    stack,
    startMs: hold === undefined ? time : holds.start[hold],
    endMs: Math.max(time, actors.end[thread]),
    costMs,
    actors: [thread, other],
    resources: [],
  };
}

export function deadThreads(model: Model): Draft[] {
  const { actor, stack, error } = model.notices;
  const deaths = noticesOfKind(model, NoticeKind.Uncaught).filter(
    (row) => actor[row] !== NONE && !isMainThread(model, actor[row]),
  );
  const alike = group(deaths, (row) => `${error[row]} ${siteOf(model, stack[row])}`);
  return Array.from(alike.values(), (rows) => draftOf(model, rows));
}

/** From this moment a thread only prints its traceback; infinity if it did not die. */
export function diedAt(model: Model, thread: ActorRow): Milliseconds {
  const { actor, time } = model.notices;
  const notice = noticesOfKind(model, NoticeKind.Uncaught).find((row) => actor[row] === thread);
  return notice === undefined ? Infinity : time[notice];
}
