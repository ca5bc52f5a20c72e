/** Writes a pool that no agent reported into the model, as rows that are marked as inferred. */
import { Outcome, type PeerKind, ResourceKind, WaitReason } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../model';
import type { ModelBuilder } from '../model-builder';
import { firstAfter } from '../row-index';
import type {
  ActorRow,
  ProcessRow,
  ResourceRow,
  SpanRow,
  StackRow,
  StringRow,
  WaitRow,
} from '../rows';
import { Accuracy, HoldFlag, State, WaitKind } from '../schema';
import { NONE } from '../table';

/** A wait, or its first part, that was spent in line for the pool. */
export interface Queued {
  readonly wait: WaitRow;
  /** Where `wait` is `NONE`: the span that was spent in line, for which the agent wrote no wait. */
  readonly unseen?: { readonly span: SpanRow; readonly stack: StackRow };
  readonly until: Milliseconds;
  /** Who made room, or `NONE`. */
  readonly waker: ActorRow;
  /** It never got its turn. If it ended all the same, the library's own timer ended it. */
  readonly wasStarved?: boolean;
  /** It had been sent, and so waited on its own channel and not for any that came free. */
  readonly wasSent?: boolean;
}

export interface InferredHold {
  readonly actor: ActorRow;
  readonly stack: StackRow;
  start: Milliseconds;
  end: Milliseconds;
  /** It was never given back. */
  isOpen?: boolean;
}

export interface InferredPool {
  readonly process: ProcessRow;
  readonly name: string;
  /** 0 where it is not known. */
  readonly capacity: number;
  /** Its holders keep each other out, rather than share a number of things. */
  readonly isLock?: boolean;
  /** Whom its connections lead to, or `NONE`. */
  readonly peer: StringRow;
  readonly peerKind: PeerKind;
  readonly queued: readonly Queued[];
  readonly holds: readonly InferredHold[];
}

/** Cuts the wait in two at `until`, and returns the new row, which is the first part. */
function splitWait(
  { tables: { waits } }: ModelBuilder,
  wait: WaitRow,
  until: Milliseconds,
): WaitRow {
  const { actor, name, stack, start } = waits;
  const first = waits.push({
    actor: actor[wait],
    name: name[wait],
    stack: stack[wait],
    start: start[wait],
    woken: until,
    end: until,
    timeout: NaN,
  });
  waits.start[wait] = until;
  waits.unsent[wait] = 0;
  return first;
}

function addWait(
  { tables: { waits, spans } }: ModelBuilder,
  span: SpanRow,
  stack: StackRow,
): WaitRow {
  const [actor, start, end] = [spans.actor[span], spans.start[span], spans.end[span]];
  return (spans.wait[span] = waits.push({ actor, stack, start, woken: end, end, timeout: NaN }));
}

function queue(
  builder: ModelBuilder,
  draft: Model,
  pool: InferredPool,
  resource: ResourceRow,
  { wait: known, unseen, until, waker, wasStarved, wasSent }: Queued,
): void {
  const { waits, spans } = builder.tables;
  const wait = unseen ? addWait(builder, unseen.span, unseen.stack) : known;
  const since = waits.start[wait];
  const inLine = until < waits.woken[wait] ? splitWait(builder, wait, until) : wait;
  if (wasStarved && waits.outcome[wait] === Outcome.Done) waits.outcome[wait] = Outcome.TimedOut;
  waits.kind[inLine] = WaitKind.Resource;
  waits.reason[inLine] = WaitReason.Turn;
  waits.resource[inLine] = resource;
  waits.target[inLine] = NONE;
  waits.waker[inLine] = waker;
  waits.accuracy[inLine] = Accuracy.Inferred;
  waits.channel[inLine] = wasSent ? waits.channel[wait] : 0;
  waits.peer[inLine] = pool.peer;
  waits.peerKind[inLine] = pool.peerKind;
  const rows = draft.index.spansByActor.of(waits.actor[wait]);
  for (let at = firstAfter(rows, draft.spans.end, since); at < rows.length; at++) {
    const span = rows[at];
    if (spans.start[span] >= until) break;
    if (spans.wait[span] !== wait || spans.state[span] <= State.Ready) continue;
    if (inLine !== wait && spans.end[span] > until) {
      const { actor, state, accuracy, end } = spans;
      spans.push({
        actor: actor[span],
        state: state[span],
        accuracy: accuracy[span],
        wait,
        start: until,
        end: end[span],
      });
      spans.end[span] = until;
    }
    spans.state[span] = State.Blocked;
    spans.accuracy[span] = Accuracy.Inferred;
    spans.resource[span] = resource;
    spans.wait[span] = inLine;
  }
}

/** `draft` is the model as it was before any pool was added. No wait may be queued twice. */
export function addPool(builder: ModelBuilder, draft: Model, pool: InferredPool): void {
  const { resources, holds } = builder.tables;
  const { process, capacity } = pool;
  const name = builder.string(pool.name);
  // Locks on different rows are not told apart, so several may be held at once.
  const lockKind = capacity > 1 ? ResourceKind.Semaphore : ResourceKind.Lock;
  const resource = resources.push({
    kind: pool.isLock ? lockKind : ResourceKind.Pool,
    process,
    name,
    capacity,
    accuracy: Accuracy.Inferred,
  });
  for (const each of pool.queued) queue(builder, draft, pool, resource, each);
  for (const { actor, stack, start, end, isOpen } of pool.holds) {
    const row = holds.add();
    holds.resource[row] = resource;
    holds.actor[row] = actor;
    holds.thread[row] = holds.waker[row] = NONE;
    holds.start[row] = start;
    holds.end[row] = Math.max(start, end);
    holds.stack[row] = stack;
    holds.count[row] = 1;
    holds.flags[row] = isOpen ? HoldFlag.Open : 0;
    holds.accuracy[row] = Accuracy.Inferred;
  }
}
