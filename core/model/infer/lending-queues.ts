/** A queue is a pool if those who take from it put as much back: it lends things out. */
import { ActorKind, Outcome, PeerKind, ResourceKind, WaitReason } from '../../format/vocabulary';
import type { Model } from '../model';
import { framesOf, resourceName, textOf } from '../names';
import type { ActorRow, ResourceRow, StackRow, WaitRow } from '../rows';
import { peakOf } from '../stretches';
import { NONE } from '../table';
import { SHORTEST_QUEUE_MS } from './channel-queues';
import { poolName, queueFrame } from './hand-offs';
import type { InferredHold, InferredPool } from './inferred-pool';
import { principalOf } from './lookups';

const QUEUE_METHOD = /(?:^|\.)_?(get|put)(?:_nowait)?$/;
/** Below this share of returns among its puts, a queue passes work on rather than lends. */
const LEAST_RETURNED = 0.8;
const FEWEST_RETURNS = 2;

function methodOf(model: Model, stack: StackRow): string | undefined {
  for (const frame of framesOf(model, stack).slice(0, 3)) {
    const method = QUEUE_METHOD.exec(textOf(model, model.frames.name[frame]))?.[1];
    if (method) return method;
  }
  return undefined;
}

/** The open loans of each borrower, in the order in which those first borrowed. */
type Lent = Map<ActorRow, InferredHold[]>;

function takeLoan(lent: Lent, borrower: ActorRow): InferredHold | undefined {
  const own = lent.get(borrower);
  if (own?.length === 1) lent.delete(borrower);
  return own?.pop();
}

/** A borrower that is cancelled may leave the giving back to a task that it has started. */
function takeLoanOf({ actors }: Model, lent: Lent, actor: ActorRow): InferredHold | undefined {
  const isTask = actor !== NONE && actors.kind[actor] === ActorKind.Coroutine;
  return takeLoan(lent, actor) ?? (isTask ? takeLoan(lent, actors.parent[actor]) : undefined);
}

function takeOldestLoan(lent: Lent): InferredHold | undefined {
  const [borrower] = lent.keys();
  return takeLoan(lent, borrower);
}

/** The loans, each from a get to the same actor's next put; nothing if the queue does not lend. */
function loansOf(
  model: Model,
  queue: ResourceRow,
  all: readonly WaitRow[],
): InferredHold[] | undefined {
  const { signals } = model;
  const end = model.processes[model.resources.process[queue]].end;
  const methods = new Map<StackRow, string | undefined>();
  const lent: Lent = new Map();
  const loans: InferredHold[] = [];
  let [returns, gifts, lastUse] = [0, 0, 0];
  for (const signal of model.index.signalsByResource.of(queue)) {
    const [stack, time] = [signals.stack[signal], signals.time[signal]];
    if (!methods.has(stack)) methods.set(stack, methodOf(model, stack));
    const actor = principalOf(model, signals.actor[signal], time);
    if (methods.get(stack)) lastUse = time;
    if (methods.get(stack) === 'get' && actor !== NONE) {
      const loan = { actor, stack, start: time, end, isOpen: true };
      loans.push(loan);
      if (!lent.get(actor)?.push(loan)) lent.set(actor, [loan]);
    } else if (methods.get(stack) === 'put' && loans.length > 0) {
      const own = takeLoanOf(model, lent, actor);
      if (own) returns++;
      else gifts++;
      // A pool replaces what is broken, and what it has back is not out, whoever brought it.
      const loan = own ?? takeOldestLoan(lent);
      if (loan) Object.assign(loan, { end: time, isOpen: false });
    }
  }
  // Workers that put a failed job back return only a few of those that they took.
  const keptByOne = Math.max(0, ...Array.from(lent.values(), (own) => own.length));
  const lends = returns >= Math.max(FEWEST_RETURNS, LEAST_RETURNED * (returns + gifts), keptByOne);
  if (!lends) return undefined;
  // An agent stops recording the uses of what it takes for a queue of work. The loans then seem to
  // last, though waiters are still being served.
  const { start, outcome } = model.waits;
  if (all.some((wait) => start[wait] > lastUse && outcome[wait] === Outcome.Done)) {
    for (const loan of loans) if (loan.isOpen) Object.assign(loan, { end: lastUse, isOpen: false });
  }
  return loans;
}

function poolOf(model: Model, queue: ResourceRow): InferredPool[] {
  const { waits, frames } = model;
  const all = [...model.index.waitsByResource.of(queue)].filter(
    (wait) => waits.reason[wait] !== WaitReason.Room && waits.outcome[wait] !== Outcome.Lost,
  );
  const isLong = (wait: WaitRow): boolean =>
    waits.woken[wait] - waits.start[wait] >= SHORTEST_QUEUE_MS;
  const holds = all.some(isLong) && loansOf(model, queue, all);
  if (!holds) return [];
  const frame = queueFrame(model, waits.stack[all[0]]);
  const name =
    frame === NONE || frames.isUser[frame] ? resourceName(model, queue) : poolName(model, frame);
  const queued = all.map((wait) => ({ wait, until: waits.woken[wait], waker: waits.waker[wait] }));
  const [process, capacity] = [model.resources.process[queue], peakOf(holds)];
  return [{ process, name, capacity, peer: NONE, peerKind: PeerKind.Unknown, queued, holds }];
}

export function findLendingQueues(model: Model): InferredPool[] {
  const { resources } = model;
  const pools = [];
  for (let queue = 0; queue < resources.length; queue++) {
    if (resources.kind[queue] === ResourceKind.Queue) pools.push(...poolOf(model, queue));
  }
  return pools;
}
