/**
 * Finds job queues that live in a peer, such as Redis, where the worker is in the same process.
 *
 *     slot     ======== job A ========|== job B ==
 *     waiter        - - - - in line - - - - - - - -|
 *
 * The waiter's call returns as job B is done, and B was started only as A ended. If that is how
 * nearly all of that line's slow calls end, they were in line for the slot that A had.
 */
import { greatest, group } from 'd3-array';
import { ActorKind, Outcome, PeerKind } from '../../format/vocabulary';
import { callName, hasUsersName } from '../call-names';
import type { Milliseconds, Model } from '../model';
import { firstAfter } from '../row-index';
import type { ActorRow, WaitRow } from '../rows';
import { WaitKind } from '../schema';
import { peakOf } from '../stretches';
import { NONE } from '../table';
import { siteOfWait } from './channel-queues';
import type { InferredPool, Queued } from './inferred-pool';
import { BY_TIMING } from './timing';

/** The tasks of the user's that one task of a library started, in the order of their ends. */
function jobsByWorker(model: Model): Uint32Array[] {
  const { actors, index } = model;
  const jobs: ActorRow[] = [];
  for (let actor = 0; actor < actors.length; actor++) {
    const parent = actors.parent[actor];
    if (actors.kind[actor] !== ActorKind.Coroutine || actors.kind[parent] !== ActorKind.Coroutine)
      continue;
    if (
      hasUsersName(model, actor) &&
      !hasUsersName(model, parent) &&
      !index.requestsByActor.count(actor)
    )
      jobs.push(actor);
  }
  return Array.from(group(jobs, (job) => actors.parent[job]).values())
    .filter(({ length }) => length > BY_TIMING.fewestHeldUp)
    .map((own) => Uint32Array.from(own).sort((a, b) => actors.end[a] - actors.end[b]));
}

/** The first job of `jobs` to end within a hand-over of `time`, and to pass `test`. */
function endedAround(
  { actors }: Model,
  jobs: Uint32Array,
  time: Milliseconds,
  test: (job: ActorRow) => boolean,
): ActorRow | undefined {
  const from = firstAfter(jobs, actors.end, time - BY_TIMING.handOverMs);
  return jobs.subarray(from, firstAfter(jobs, actors.end, time + BY_TIMING.handOverMs)).find(test);
}

function poolOf(model: Model, jobs: Uint32Array, slow: readonly WaitRow[]): InferredPool[] {
  const { actors, waits } = model;
  const claimed = new Set<ActorRow>();
  const queued = slow.flatMap((wait): Queued[] => {
    const isItsJob = (job: ActorRow): boolean =>
      !claimed.has(job) &&
      actors.start[job] >= waits.start[wait] + BY_TIMING.longMs &&
      actors.start[job] < waits.woken[wait];
    const job = endedAround(model, jobs, waits.woken[wait], isItsJob);
    if (job === undefined) return [];
    claimed.add(job);
    const until = actors.start[job];
    const waker = endedAround(model, jobs, until, (other) => actors.start[other] < until);
    return waker === undefined ? [] : [{ wait, until, waker }];
  });
  if (queued.length < Math.max(BY_TIMING.fewestHeldUp, BY_TIMING.leastShare * slow.length))
    return [];

  const holds = Array.from(jobs, (actor) => {
    const [start, end] = [actors.start[actor], actors.end[actor]];
    return { actor, stack: actors.stack[actor], start, end };
  });
  const inTheWay = (time: Milliseconds): number =>
    holds.filter(({ start, end }) => start <= time && time < end).length;
  const { wait, until } =
    greatest(queued, (each) => each.until - waits.start[each.wait]) ?? queued[0];
  const capacity = inTheWay((waits.start[wait] + until) / 2);
  // Jobs that ran while slots were free waited for something else, such as their time. One more
  // may overlap, since a worker asks for the next job a moment before the last one's task has ended.
  if (capacity === 0 || peakOf(holds) > capacity + 1) return [];
  const name = `${capacity > 1 ? 'workers' : 'worker'} behind ${callName(model, waits.stack[wait])}`;
  const process = actors.process[jobs[0]];
  return [{ process, name, capacity, peer: NONE, peerKind: PeerKind.Worker, queued, holds }];
}

export function findJobQueues(model: Model, taken: ReadonlySet<WaitRow>): InferredPool[] {
  const { waits, actors } = model;
  const slow: WaitRow[] = [];
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.woken[wait] - waits.start[wait] < 2 * BY_TIMING.longMs) continue;
    if (waits.kind[wait] !== WaitKind.Join || waits.outcome[wait] !== Outcome.Done) continue;
    if (!taken.has(wait) && callName(model, waits.stack[wait]) !== '') slow.push(wait);
  }
  if (slow.length < BY_TIMING.fewestHeldUp) return [];
  slow.sort((a, b) => waits.woken[a] - waits.woken[b]);
  const byLine = [...group(slow, (wait) => siteOfWait(model, wait)).values()];
  return jobsByWorker(model).flatMap((jobs) =>
    byLine.flatMap((ofLine) => {
      const isBeside = (wait: WaitRow): boolean =>
        actors.process[waits.actor[wait]] === actors.process[jobs[0]];
      return poolOf(model, jobs, ofLine.filter(isBeside));
    }),
  );
}
