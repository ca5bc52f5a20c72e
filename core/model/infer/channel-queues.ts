/**
 * Finds the calls that queued for a connection or a worker, from the order in which each channel
 * was used. No library is known here.
 *
 *     A  ====== sent ============ answered
 *     B       ---- unsent -------- sent ==== answered
 *
 * B asked at once but was sent only when A had its answer, on the same channel: it queued behind A.
 * A client that pipelines sends B at once, but B's answer still comes right behind A's.
 */
import { ActorFlag, Outcome, PeerKind, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../model';
import type { ActorRow, FrameRow, WaitRow } from '../rows';
import { WaitKind } from '../schema';
import { NONE } from '../table';
import type { Queued } from './inferred-pool';
import { descendsFrom, lastRan, pieceOfWork, principalOf, waitBefore } from './lookups';

/** A shorter delay is a turn of the event loop, not a queue. */
export const SHORTEST_QUEUE_MS = 5;
/** A hand-over takes no more than this share of the wait that it ends. */
const HAND_OVER_SHARE = 0.2;
/** A call that queued took at least this many times as long as its line's quickest. */
const SLOWER_THAN_BEST = 1.5;
/** With more answers out of order than this, a channel serves many calls at once. */
const MOST_OVERTAKEN = 0.05;

/** One call on a channel. */
export interface Use {
  readonly wait: WaitRow;
  readonly user: ActorRow;
  /** Equal for the uses that one request, or one task, makes. */
  readonly work: number;
  /** Since when the channel has been this call's. */
  readonly since: Milliseconds;
  readonly queued?: Queued;
}

/** A library's own tasks only repeat the wait of the user's task that they work for. */
export function usesChannel({ waits, actors, stacks, frames }: Model, wait: WaitRow): boolean {
  const kind = waits.peerKind[wait];
  const isEcho =
    actors.flags[waits.actor[wait]] & ActorFlag.Internal &&
    !frames.isUser[stacks.site[waits.stack[wait]]];
  if (isEcho) return false;
  return waits.channel[wait] !== 0 && (kind === PeerKind.Network || kind === PeerKind.Worker);
}

export function siteOfWait({ waits, stacks }: Model, wait: WaitRow): FrameRow {
  return waits.stack[wait] === NONE ? NONE : stacks.site[waits.stack[wait]];
}

/** Tells the uses of each channel. `quickest` is the shortest whole call that each line made. */
export class ChannelReader {
  private readonly quickest = new Map<FrameRow, Milliseconds>();

  constructor(
    private readonly model: Model,
    all: Iterable<WaitRow>,
  ) {
    const { start, woken, outcome } = model.waits;
    for (const wait of all) {
      if (outcome[wait] !== Outcome.Done) continue;
      const site = siteOfWait(model, wait);
      this.quickest.set(
        site,
        Math.min(this.quickest.get(site) ?? Infinity, woken[wait] - start[wait]),
      );
    }
  }

  /** `calls` are those of one channel, in the order of their answers. */
  read(calls: readonly WaitRow[]): Use[] {
    const { model } = this;
    const { actor, start, unsent } = model.waits;
    const sentAt = (wait: WaitRow): Milliseconds => start[wait] + unsent[wait];
    const overtaken = calls.filter(
      (wait, at) => at > 0 && sentAt(wait) < start[calls[at - 1]] - SHORTEST_QUEUE_MS,
    );
    const keepsOrder = overtaken.length <= MOST_OVERTAKEN * calls.length;
    const uses: Use[] = [];
    for (const wait of calls) {
      const user = principalOf(model, actor[wait], start[wait]);
      if (user === NONE) continue;
      const work = pieceOfWork(model, user, start[wait]);
      const before = uses.at(-1);
      const follows = keepsOrder && before !== undefined && before.work !== work;
      const queued = follows
        ? (this.queuedWithin(wait, before) ?? this.queuedBefore(wait, before))
        : undefined;
      uses.push({ wait, user, work, since: queued?.until ?? sentAt(wait), queued });
    }
    return uses;
  }

  /** The first part of the call itself was the queue. */
  private queuedWithin(wait: WaitRow, before: Use): Queued | undefined {
    const { model } = this;
    const { start, woken, unsent, outcome } = model.waits;
    const [asked, answered] = [start[wait], woken[wait]];
    const quickest = this.quickest.get(siteOfWait(model, wait)) ?? 0;
    const sent = Math.min(asked + unsent[wait], answered);
    const freed = woken[before.wait];
    // A pool may send the next call just before it passes on the last answer.
    if (unsent[wait] >= SHORTEST_QUEUE_MS && freed - sent <= HAND_OVER_SHARE * unsent[wait]) {
      const letGo = Math.max(freed, lastRan(model, before.user, sent));
      if (sent - letGo > HAND_OVER_SHARE * unsent[wait]) return undefined;
      return { wait, until: sent, waker: before.user };
    }
    if (freed - asked < SHORTEST_QUEUE_MS || start[before.wait] > asked) return undefined;
    const isAnswered = outcome[wait] === Outcome.Done;
    if (isAnswered && answered - freed > HAND_OVER_SHARE * (answered - asked)) return undefined;
    // Like calls that overlap may just be slow together, unless this one was far slower than usual.
    if (answered - asked < SLOWER_THAN_BEST * quickest) return undefined;
    return { wait, until: freed, waker: before.user, wasSent: true };
  }

  /** The call came straight out of a wait which the channel's last user ended. */
  private queuedBefore(use: WaitRow, before: Use): Queued | undefined {
    const { model } = this;
    const { kind, start, woken, waker, target, actor, outcome } = model.waits;
    const wait = waitBefore(model, use);
    if (wait === NONE || outcome[wait] !== Outcome.Done || !isUnexplained(model, wait))
      return undefined;
    const ms = woken[wait] - start[wait];
    if (ms < SHORTEST_QUEUE_MS) return undefined;
    const named =
      kind[wait] === WaitKind.Join && target[wait] !== NONE ? target[wait] : waker[wait];
    const principal = principalOf(model, named, woken[wait]);
    const isPlumbing =
      principal !== before.user && model.actors.flags[principal] & ActorFlag.Internal;
    const by = isPlumbing ? NONE : principal;
    if (by !== NONE && descendsFrom(model, by, actor[wait])) return undefined;
    // Where a library's own callback passed the connection on, only the timing is left to go by.
    const sinceFreed =
      woken[wait] - Math.max(woken[before.wait], lastRan(model, before.user, woken[wait]));
    const isInStep =
      by === NONE &&
      siteOfWait(model, wait) === siteOfWait(model, use) &&
      Math.abs(sinceFreed) <= HAND_OVER_SHARE * ms;
    if (!isInStep && (by !== before.user || woken[before.wait] > woken[wait])) return undefined;
    return { wait, until: woken[wait], waker: before.user };
  }
}

/** A wait for a promise, a future or a signal, which says nothing of what is behind it. */
export function isUnexplained(model: Model, wait: WaitRow): boolean {
  const { kind, resource } = model.waits;
  if (kind[wait] === WaitKind.Join) return true;
  return kind[wait] === WaitKind.Resource && SIGNALS.includes(model.resources.kind[resource[wait]]);
}

const SIGNALS = [
  ResourceKind.Condition,
  ResourceKind.Event,
  ResourceKind.Queue,
  ResourceKind.Future,
];
