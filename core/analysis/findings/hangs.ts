/** What still waited at the end, or until a time-out or a kill, though it was not idle. */
import { greatest, group, sum } from 'd3-array';
import { Outcome, PeerKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { HoldRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { totalMs } from '../causes/blame-sums';
import { Cause } from '../causes/cause';
import { splitRequest } from '../causes/critical-path';
import { codeDuring } from '../causes/running-code';
import { isChildOf, lengthOf } from '../queries';
import { whoIs } from '../requests/owners';
import { SYMPTOM_SHARE } from '../thresholds';
import { bestStack } from '../user-path';
import { WaitClass, type WaitStory } from '../waits/story';
import { at, inCode, sentences } from '../wording';
import type { Context, Draft } from './finding';
import { knownReason, plainReason, type Reason, unseenReason } from './hang-reasons';
import { isLineTold } from './harm';
import { endlessWaits, type Hang, hungRequests, isOverdue, timedOutWaits } from './hung';
import { neverCalledBack } from './silent-jobs';

/** The last link that still waits for something. */
function rootOf({ chain }: Hang): WaitStory | undefined {
  return chain.findLast(
    (story) => story.class !== WaitClass.Unobserved && story.class !== WaitClass.Unasked,
  );
}

/** The innermost line of the user's along the chain; for a request with none, its handler. */
function stackOf(model: Model, hang: Hang): StackRow {
  const root = rootOf(hang);
  const running = root && root.class <= WaitClass.System && codeDuring(model, root.actor, hang);
  const handler = hang.request === NONE ? NONE : model.requests.stack[hang.request];
  const waiting = hang.chain.map(({ stack }) => stack).reverse();
  return bestStack(model, [running ? running.stack : NONE, ...waiting, handler]);
}

function endingOf({ request, outcome }: Hang): string {
  if (outcome === Outcome.TimedOut) return 'until its time ran out';
  if (outcome === Outcome.Open) return 'until the end';
  return request === NONE ? 'until it was broken off' : 'until the client went away';
}

const NO_RESPONSE: Reason = {
  kind: 'hang',
  sentence:
    'Its handler had returned or was never reached, and it was not seen to wait for anything.',
  advice:
    'End the response on every path, or pass the request on: look for a branch or a caught error that does neither, in middleware and hooks too.',
};

const NOT_FOLLOWED: Reason = {
  kind: 'hang',
  sentence: 'What it waited for is not known: the light level was not following waits then.',
  advice: 'Record for longer, or at the full level, to see the line on which it waits.',
};

function reasonFor(model: Model, hang: Hang): Reason {
  const root = rootOf(hang);
  if (!root) return hang.wasLost ? NOT_FOLLOWED : NO_RESPONSE;
  const known = knownReason(model, root);
  if (known) return known;
  const isBusy =
    root.class <= WaitClass.System || (root.class === WaitClass.Sleep && root.resource === NONE);
  if (!isBusy) return unseenReason(model, root) ?? plainReason(root);
  return {
    kind: 'hang',
    sentence: '',
    advice: 'Make that work end sooner, or allow it more time.',
  };
}

function tellChain(model: Model, hang: Hang): string {
  const [own] = hang.chain;
  const root = rootOf(hang);
  const [who, length] = [whoIs(model, hang.actor, hang.start), formatDuration(lengthOf(hang))];
  const told = [
    hang.request === NONE
      ? `${who} waited ${length}${at(model, own.stack)} for ${own.what}, ${endingOf(hang)}.`
      : `${who} had no complete response for ${length}, ${endingOf(hang)}.`,
  ];
  if (!root || (root === own && hang.request === NONE))
    return told[0].replace(/, until its time limit/, '');
  const name = whoIs(model, root.actor, root.start);
  const subject = name === who ? 'It' : name;
  if (root.class <= WaitClass.System) {
    const code = codeDuring(model, root.actor, hang);
    told.push(`${subject} was still running${code ? ` ${inCode(model, code, name)}` : ''}.`);
  } else
    told.push(
      `${subject} was ${hang.wasLost ? 'last seen ' : ''}waiting${at(model, stackOf(model, hang))} for ${root.what}.`,
    );
  return told.join(' ');
}

function draftOf(model: Model, alike: readonly Hang[]): Draft {
  // A request or a waiter with a time-out is the victim that the user knows.
  const known = alike.filter(
    ({ request, outcome }) => request !== NONE || outcome === Outcome.TimedOut,
  );
  const worst = greatest(known, lengthOf) ?? greatest(alike, lengthOf) ?? alike[0];
  const root = rootOf(worst);
  const { kind, sentence, advice, culprit = NONE } = reasonFor(model, worst);
  const costMs = sum(alike, lengthOf);
  const others = formatCount(alike.length - 1, worst.request === NONE ? 'other' : 'other request');
  const isHeld = root && (root.class === WaitClass.Lock || root.class === WaitClass.Pool);
  const cause = isHeld ? Cause.Lock : root?.class === WaitClass.Loop ? Cause.Loop : Cause.Io;
  return {
    kind,
    summary: sentences(
      tellChain(model, worst),
      sentence,
      alike.length > 1 &&
        `The same held up ${others}, and all of them add up to ${formatDuration(costMs)}.`,
    ),
    advice,
    stack: stackOf(model, worst),
    startMs: worst.start,
    endMs: worst.end,
    costMs,
    actors: [culprit, root?.actor ?? NONE, worst.actor],
    resources: [root?.resource ?? NONE],
    dueTo: root && { ...root, cause, ms: lengthOf(root) },
  };
}

/** Whoever waits for a child that hangs is a symptom of that child. */
function awaitsHungChild(model: Model, hang: Hang, all: readonly Hang[]): boolean {
  const { process } = model.actors;
  const root = rootOf(hang);
  const isOutside = root?.class === WaitClass.Io || root?.class === WaitClass.Result;
  return (
    isOutside &&
    hang.request === NONE &&
    all.some(
      (other) =>
        isChildOf(model, process[other.actor], process[hang.actor]) && other.end > hang.start,
    )
  );
}

/** A request that an earlier finding held up until its client gave up is a symptom of that one. */
function isExplained(model: Model, { earlier }: Context, hang: Hang): boolean {
  const causes = earlier.filter(({ isHarmless, explains }) => !isHarmless && explains);
  if (causes.length === 0) return false;
  const { index, holds } = model;
  const keepsResource = (hold: HoldRow): boolean =>
    neverCalledBack(model, hold) &&
    causes.some(({ resources }) => resources.includes(holds.resource[hold]));
  if (
    index.childrenByActor
      .of(hang.actor)
      .some((job) => index.holdsByActor.of(job).some(keepsResource))
  )
    return true;
  const blames = splitRequest(model, hang.request).causes;
  const explained = blames.filter((blame) => causes.some(({ explains }) => explains?.(blame)));
  return totalMs(explained) >= SYMPTOM_SHARE * lengthOf(hang);
}

/** A request that was not followed says nothing new beside one of its route that was. */
function withoutLost(model: Model, all: readonly Hang[]): Hang[] {
  const routeOf = ({ request }: Hang): number => model.requests.name[request];
  const seen = new Set(
    all.filter(({ chain, wasLost }) => !wasLost || chain.length > 0).map(routeOf),
  );
  return all.filter((hang) => !hang.wasLost || hang.chain.length > 0 || !seen.has(routeOf(hang)));
}

export function hangs(model: Model, context: Context): Draft[] {
  const isHung = (hang: Hang): boolean => {
    const root = rootOf(hang);
    return (
      root !== undefined && (isOverdue(model, root) || (!root.isIdle && !!knownReason(model, root)))
    );
  };
  // The parent's side of a full pipe has the line to change.
  const isAtFullPipe = (hang: Hang): boolean =>
    model.waits.peerKind[rootOf(hang)?.wait ?? NONE] === PeerKind.Pipe &&
    context.earlier.some(({ kind }) => kind === 'full-pipe');
  const isStalled = (hang: Hang): boolean => (rootOf(hang)?.class ?? Infinity) > WaitClass.System;
  const found = [
    ...withoutLost(model, hungRequests(model, context.routes)).filter(
      (hang) => isStalled(hang) && !isExplained(model, context, hang),
    ),
    ...timedOutWaits(model).filter(({ chain }) => chain.length > 0),
    ...endlessWaits(model).filter((hang) => isHung(hang) && !isAtFullPipe(hang)),
  ];
  const inChildren = [...group(found, ({ actor }) => model.actors.process[actor]).values()].map(
    ([first]) => first,
  );
  const byLine = group(
    found.filter((hang) => !awaitsHungChild(model, hang, inChildren)),
    (hang) => siteOf(model, stackOf(model, hang)) ?? whoIs(model, hang.actor, hang.start),
  );
  return [...byLine.values()]
    .map((alike) => draftOf(model, alike))
    .filter(({ stack }) => !isLineTold(model, context, stack));
}
