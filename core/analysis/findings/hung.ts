/** Finds who hung: requests without an answer, waits that timed out, and waits that never end. */
import { ActorKind, Outcome, PeerKind, WaitReason } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import type { ActorRow, FrameRow, RequestRow, WaitRow } from '../../model/rows';
import { State, WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { INSTANT_MS } from '../causes/blockers';
import { pauseDuring } from '../pauses';
import { perModel } from '../per-model';
import {
  isMainThread,
  isThread,
  isUserStack,
  lengthOf,
  siteFrame,
  spansDuring,
  type Stretch,
} from '../queries';
import { requestOf } from '../requests/owners';
import { isFinished, type Route } from '../requests/routes';
import { HANG, NOTICED_OPEN_WAIT_MS } from '../thresholds';
import { chainAt } from '../waits/chain-at';
import { isSignalCall } from '../waits/idle';
import { dependsOnOthers, waitingAtTheEnd } from '../waits/open-waits';
import { storyOfWait, WaitClass, type WaitStory } from '../waits/story';

/** Someone who waited in vain. */
export interface Hang extends Stretch {
  readonly actor: ActorRow;
  /** The request that was never answered, or `NONE`. */
  readonly request: RequestRow;
  readonly outcome: Outcome;
  /** Its own wait first, then that of whom it waits for, and so on. Empty if it waits for nothing. */
  readonly chain: readonly WaitStory[];
  /** A pause came first, so `chain` is how it was last seen, or empty if that tells nothing. */
  readonly wasLost?: boolean;
}

function hangOf(model: Model, story: WaitStory): Hang {
  const { actor, start, end, outcome } = story;
  return {
    actor,
    request: NONE,
    outcome,
    start,
    end,
    chain: chainAt(model, actor, end - INSTANT_MS),
  };
}

/** A stream stays open by design: it has sent its headers, or keeps running, and so do its like. */
function isStream(
  model: Model,
  route: Route,
  request: RequestRow,
  chain: readonly WaitStory[],
): boolean {
  const { requests, spans } = model;
  const [start, end] = [requests.start[request], requests.end[request]];
  // Giving up wakes the request, so its last moments say nothing.
  const late = { start: start + (end - start) / 2, end: end - (end - start) / 5 };
  const isActive = spansDuring(model, requests.actor[request], late).some(
    (span) => spans.state[span] === State.Running && spans.start[span] > late.start,
  );
  const root = chain.at(-1);
  if (isActive && root?.class !== WaitClass.Pool) return true;
  if (route.unfinished < route.count)
    return end - start < HANG.unusual * route.durationMs.p50 && route.unfinished * 2 < route.count;
  const dependsOnPeer =
    root !== undefined && root.class !== WaitClass.Signal && dependsOnOthers(root);
  return (
    requests.status[request] !== 0 || (requests.outcome[request] === Outcome.Open && !dependsOnPeer)
  );
}

/** Giving up wakes a request, so it is looked at a little earlier, or else as Weft lost sight of it. */
function lastSeen(
  model: Model,
  actor: ActorRow,
  stretch: Stretch,
): Pick<Hang, 'chain' | 'wasLost'> {
  const end = stretch.end - lengthOf(stretch) / 5;
  const pause = pauseDuring(model, actor, { start: stretch.start, end });
  if (pause === NONE) return { chain: chainAt(model, actor, end) };
  const chain = chainAt(model, actor, model.pauses.start[pause] - INSTANT_MS);
  const root = chain.at(-1);
  const usual = root && (longestFinished(model).get(siteFrame(model, root.stack)) ?? 0);
  const isUnusual =
    root && lengthOf(root) >= Math.max(NOTICED_OPEN_WAIT_MS, HANG.unusual * (usual ?? 0));
  return { chain: isUnusual && root.class !== WaitClass.Unobserved ? chain : [], wasLost: true };
}

export function hungRequests(model: Model, routes: readonly Route[]): Hang[] {
  const { actor, start, end, outcome } = model.requests;
  return routes
    .filter(({ origin, unfinished }) => origin === 'request' && unfinished > 0)
    .flatMap((route) =>
      Array.from(route.requests)
        .filter(
          (request) => !isFinished(model, request) && end[request] - start[request] >= HANG.ms,
        )
        .flatMap((request) => {
          const stretch = { start: start[request], end: end[request] };
          const hang = {
            ...stretch,
            actor: actor[request],
            request,
            outcome: outcome[request],
            ...lastSeen(model, actor[request], stretch),
          };
          return isStream(model, route, request, hang.chain) ? [] : hang;
        }),
    );
}

function ranIntoLimit({ waits, actors }: Model, wait: WaitRow): boolean {
  if (waits.outcome[wait] === Outcome.TimedOut) return true;
  const waker = waits.waker[wait];
  return (
    waits.outcome[wait] === Outcome.Cancelled &&
    waker !== NONE &&
    actors.kind[waker] === ActorKind.Timer
  );
}

/** The waits that ran into a time limit, other than polls and sleeps that are spelled as waits. */
export function timedOutWaits(model: Model): Hang[] {
  const { waits } = model;
  const byLine = new Map<string, WaitStory[]>();
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.woken[wait] - waits.start[wait] < HANG.timeOutMs || !ranIntoLimit(model, wait))
      continue;
    if (waits.kind[wait] === WaitKind.Sleep || waits.reason[wait] === WaitReason.Work) continue;
    const story = storyOfWait(model, wait);
    // A request that waits for a signal until its time limit is a long poll.
    const awaitsSignal =
      story.class === WaitClass.Sleep && (story.call === '' || isSignalCall(story.call));
    if (story.isIdle || awaitsSignal || !isUserStack(model, story.stack)) continue;
    const line = `${story.actor} ${siteFrame(model, story.stack)}`;
    if (!byLine.get(line)?.push(story)) byLine.set(line, [story]);
  }
  return [...byLine.values()]
    .filter((own) => own.length < HANG.pollingTimeOuts)
    .flatMap((own) => own.map((story) => ({ ...hangOf(model, story), outcome: Outcome.TimedOut })));
}

function endsInShutdown({ waits, actors, processes }: Model, wait: WaitRow): boolean {
  return (
    waits.woken[wait] - waits.start[wait] >= HANG.ms &&
    processes[actors.process[waits.actor[wait]]].end - waits.woken[wait] <= HANG.shutdownMs
  );
}

/** For each line, the longest wait that it saw through. */
const longestFinished = perModel((model) => {
  const { waits } = model;
  const longest = new Map<FrameRow, Milliseconds>();
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.outcome[wait] !== Outcome.Done || endsInShutdown(model, wait)) continue;
    const [site, ms] = [siteFrame(model, waits.stack[wait]), waits.woken[wait] - waits.start[wait]];
    if (!(ms <= (longest.get(site) ?? -1))) longest.set(site, ms);
  }
  return longest;
});

/**
 * Whether a wait that is open at the end should have been over. A line that has waited before says
 * what is usual. Otherwise it takes a lock or a call that expects an answer: a bare promise, or a
 * child process, is also how programs wait to be stopped.
 */
export function isOverdue(model: Model, root: WaitStory): boolean {
  if (root.isIdle || !dependsOnOthers(root) || lengthOf(root) < HANG.ms) return false;
  if (root.class === WaitClass.Lock || root.class === WaitClass.Pool) return true;
  const peerKind = root.wait === NONE ? PeerKind.Unknown : model.waits.peerKind[root.wait];
  if (peerKind === PeerKind.Child) return false;
  const usual = longestFinished(model).get(siteFrame(model, root.stack));
  if (usual !== undefined) return lengthOf(root) >= HANG.unusual * usual;
  return root.call !== '' && (root.class !== WaitClass.Io || peerKind !== PeerKind.Unknown);
}

/** A background thread's call may return only because its peer was shut down with the program. */
function answeredByShutdown(model: Model): WaitStory[] {
  const { waits } = model;
  const stories = [];
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.peerKind[wait] !== PeerKind.Network || waits.outcome[wait] !== Outcome.Done) continue;
    const actor = waits.actor[wait];
    if (!endsInShutdown(model, wait) || !isThread(model, actor) || isMainThread(model, actor))
      continue;
    const usual = longestFinished(model).get(siteFrame(model, waits.stack[wait])) ?? Infinity;
    const story = storyOfWait(model, wait);
    if (lengthOf(story) >= HANG.unusual ** 2 * usual)
      stories.push({ ...story, outcome: Outcome.Open });
  }
  return stories;
}

/** Those outside requests who still wait at the end, with all that they wait for. */
export function endlessWaits(model: Model): Hang[] {
  return [...waitingAtTheEnd(model), ...answeredByShutdown(model)]
    .filter((story) => dependsOnOthers(story) && lengthOf(story) >= HANG.ms)
    .filter((story) => isUserStack(model, story.stack))
    .filter((story) => requestOf(model, story.actor, story.start) === NONE)
    .map((story) => hangOf(model, story));
}
