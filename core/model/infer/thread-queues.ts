/**
 * A library may do all its calls in one thread of its own, as aiosqlite does for a connection. That
 * thread is then a channel like any other, and its calls queue in the same way.
 */
import { group } from 'd3-array';
import { ActorKind, Outcome, PeerKind } from '../../format/vocabulary';
import { calledFrame, callName, hasUsersName, isListening, packageOf } from '../call-names';
import type { Model } from '../model';
import { rowAt } from '../row-index';
import type { ActorRow, WaitRow } from '../rows';
import { State } from '../schema';
import { NONE } from '../table';
import { ChannelReader, isUnexplained, SHORTEST_QUEUE_MS } from './channel-queues';
import { holdsOn } from './connection-pools';
import type { InferredPool, Queued } from './inferred-pool';

/** The library's thread that ended a wait, itself or through a callback on the waiter's loop. */
function answeringThread(model: Model, wait: WaitRow): ActorRow {
  const { waits, actors, holds, index } = model;
  let waker = waits.waker[wait];
  if (waker !== NONE && actors.kind[waker] === ActorKind.Callback) {
    const step = rowAt(index.holdsByActor.of(waker), holds, waits.woken[wait]);
    waker = step === NONE ? NONE : holds.waker[step];
  }
  if (waker === NONE || actors.kind[waker] !== ActorKind.Thread) return NONE;
  const isLibrarys = actors.parent[waker] !== NONE && !hasUsersName(model, waker);
  return isLibrarys && index.stepsByThread.count(waker) === 0 ? waker : NONE;
}

/** The package whose call the user's line waits in, if that expects an answer. */
function libraryOf(model: Model, wait: WaitRow): string {
  const stack = model.waits.stack[wait];
  return isListening(callName(model, stack)) ? '' : packageOf(model, calledFrame(model, stack));
}

function poolOf(model: Model, thread: ActorRow, calls: WaitRow[]): InferredPool[] {
  const { waits, spans, index } = model;
  // A thread that only passes on what comes from outside keeps nobody waiting, and is in one long
  // call. One that works runs, or makes many short calls into native code.
  const wasWorking = ({ wait, until }: Queued): boolean => {
    const span = rowAt(index.spansByActor.of(thread), spans, (waits.start[wait] + until) / 2);
    const isShortCall =
      spans.wait[span] === NONE && spans.end[span] - spans.start[span] < SHORTEST_QUEUE_MS;
    return spans.state[span] === State.Running || isShortCall;
  };
  const uses = new ChannelReader(model, calls)
    .read(calls.sort((a, b) => waits.woken[a] - waits.woken[b]))
    .map((use) => (use.queued && !wasWorking(use.queued) ? { ...use, queued: undefined } : use));
  const queued = uses.flatMap((use) => use.queued ?? []);
  if (queued.length === 0) return [];
  const holds = holdsOn(model, uses, ({ wait }) => waits.stack[wait]);
  const [process, name] = [
    model.actors.process[thread],
    `worker thread of ${libraryOf(model, calls[0])}`,
  ];
  return [{ process, name, capacity: 1, peer: NONE, peerKind: PeerKind.Worker, queued, holds }];
}

export function findThreadQueues(model: Model, taken: ReadonlySet<WaitRow>): InferredPool[] {
  const { waits } = model;
  if (!model.processes.some(({ runtime }) => runtime.startsWith('Python'))) return [];
  const answered: [thread: ActorRow, wait: WaitRow][] = [];
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.outcome[wait] !== Outcome.Done || !isUnexplained(model, wait)) continue;
    const thread = answeringThread(model, wait);
    if (thread !== NONE && !taken.has(wait) && libraryOf(model, wait))
      answered.push([thread, wait]);
  }
  return [...group(answered, ([thread]) => thread)].flatMap(([thread, own]) =>
    poolOf(
      model,
      thread,
      own.map(([, wait]) => wait),
    ),
  );
}
