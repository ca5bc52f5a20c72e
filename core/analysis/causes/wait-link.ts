/** Puts one span into words, and says whom to ask next. */
import { sum } from 'd3-array';
import { Outcome } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, resourceName } from '../../model/names';
import type { ActorRow, HoldRow, SpanRow, StackRow } from '../../model/rows';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { hasHolders, lengthOf, overlap, type Stretch, threadOf } from '../queries';
import { routeName } from '../requests/owners';
import { servingRequest } from '../requests/served-calls';
import { storyOf, WaitClass, type WaitStory } from '../waits/story';
import { at, describeBlame, inCode, otherName } from '../wording';
import { BlameSums } from './blame-sums';
import { holdsAt } from './blockers';
import { type Blame, Cause } from './cause';
import { blameAroundCollections } from './collections';
import { holdersOf } from './holders';
import { codeDuring } from './running-code';
import { awaitedMessage, callerBehind, homeLoop, joinsAtExit } from './wakers';

export interface Lead extends Stretch {
  readonly actor: ActorRow;
}

export interface Told {
  readonly words: string;
  readonly stack?: StackRow;
  readonly next?: Lead;
}

const SOLE_SHARE = 0.9;

/**
 * The hold behind a blame, which collections may have cut into several stretches; or the whole of
 * the wait, if the same holder came back again and again.
 */
function holdBehind(model: Model, blame: Blame, within: Stretch): Lead | undefined {
  const { start, end, actor } = model.holds;
  if (blame.actor === NONE) return undefined;
  const isOwn = (hold: HoldRow): boolean => actor[hold] === blame.actor;
  const own = model.index.holdsByActor
    .of(blame.actor)
    .filter(
      (hold) =>
        model.holds.resource[hold] === blame.resource &&
        end[hold] > within.start &&
        start[hold] < within.end,
    );
  const isSole =
    sum(own, (hold) => overlap(start[hold], end[hold], within)) > SOLE_SHARE * lengthOf(within);
  const [first, last = first] = isSole
    ? [own[0], own.at(-1)]
    : holdsAt(model, blame.resource, (blame.start + blame.end) / 2).filter(isOwn);
  if (first === undefined) return blame;
  return {
    actor: blame.actor,
    start: Math.max(within.start, start[first]),
    end: Math.min(within.end, end[last]),
  };
}

/** If the waker had only just started, the delay is its starter's: follow that one. */
function origin(model: Model, waiter: ActorRow, lead: Lead): Lead {
  const { actors, flows } = model;
  const begun = actors.start[lead.actor];
  if (begun - lead.start <= lead.end - begun) return lead;
  const flow = awaitedMessage(model, lead.actor, lead.start);
  if (flow !== NONE) return { ...lead, actor: flows.from[flow], end: flows.start[flow] };
  const [parent, loop] = [actors.parent[lead.actor], homeLoop(model, lead.actor)];
  const before = { start: lead.start, end: Math.min(lead.end, begun) };
  if (parent !== waiter) return parent === NONE ? lead : { ...before, actor: parent };
  if (loop === NONE) return lead;
  return holdBehind(model, holdersOf(model, loop, before.start, before.end)[0], before) ?? lead;
}

export function tellRunning(model: Model, lead: Lead): Told {
  const sums = new BlameSums(model);
  const thread = threadOf(model, lead.actor, lead.start);
  blameAroundCollections(model, sums, thread, Cause.Work, lead.start, lead.end, NONE, NONE, NONE);
  const length = formatDuration(lead.end - lead.start);
  if (sums.largestFirst()[0]?.cause === Cause.Gc)
    return { words: `collected garbage for most of ${length}` };
  const code = codeDuring(model, lead.actor, lead);
  return {
    words: `ran for ${length}${code ? ` ${inCode(model, code, actorName(model, lead.actor))}` : ''}`,
    stack: code?.stack,
  };
}

function tellHolders(model: Model, story: WaitStory, lead: Lead): Omit<Told, 'stack'> {
  const [main] = holdersOf(model, story.resource, lead.start, lead.end);
  if (main.cause === Cause.Timer && story.class === WaitClass.Loop)
    return { words: 'the event loop to wake up' };
  const next = holdBehind(model, main, lead);
  const inTurns = next && lengthOf(next) < main.ms / 2 ? ', in several turns' : '';
  const what = describeBlame(model, main, lead.actor).replace(/^waiting for /, '');
  return { words: `${what}${inTurns}`, next };
}

function tellWaker(model: Model, story: WaitStory, lead: Lead): Omit<Told, 'stack'> {
  const { resource, call, what } = story;
  const caller = callerBehind(model, story);
  const other = caller === NONE ? story.other : caller;
  // A library's own task says less than the call that the user made.
  const isCall = story.class === WaitClass.Result && what === call && caller === NONE;
  const who = isCall ? call : otherName(model, other, lead.actor);
  if (story.outcome === Outcome.TimedOut) {
    return { words: `${who}, until its time limit`, next: { ...lead, actor: other } };
  }
  const next = origin(model, story.actor, { ...lead, actor: other });
  const through =
    story.class === WaitClass.Result ? '' : `, through ${resourceName(model, resource)}`;
  const behind =
    next.actor === other
      ? ''
      : `, which could not begin before ${actorName(model, next.actor)} had run`;
  return { words: `${who}${through}${behind}`, next };
}

/** Where a wait leads to a message's sender or a recorded server, the chain goes on there. */
function tellSender(model: Model, story: WaitStory, lead: Lead): Omit<Told, 'stack'> | undefined {
  const { flows, requests } = model;
  const served = servingRequest(model, story.wait);
  if (served !== NONE) {
    const start = Math.max(lead.start, requests.start[served]);
    const end = Math.min(lead.end, requests.end[served]);
    const next = end > start ? { actor: requests.actor[served], start, end } : undefined;
    return { words: `${story.what}, served as ${routeName(model, served)}`, next };
  }
  const flow = awaitedMessage(model, story.actor, lead.start);
  if (flow === NONE) return undefined;
  const end = Math.min(lead.end, flows.start[flow]);
  const next = { actor: flows.from[flow], start: lead.start, end };
  return { words: `a message from ${actorName(model, next.actor)}`, next };
}

/** `subject` is what the sentence calls the one who waits. */
export function tellWaiting(model: Model, span: SpanRow, lead: Lead, subject: string): Told {
  const story = storyOf(model, span);
  const { stack, resource, other, wait } = story;
  const length = formatDuration(lengthOf(lead));
  const waited = ({ words, next }: Omit<Told, 'stack'>): Told => ({
    words: `waited ${length}${at(model, stack)} for ${words}`,
    stack,
    next,
  });
  if (story.class === WaitClass.Unobserved) return { words: `was not observed for ${length}` };
  if (story.class === WaitClass.System) return waited({ words: story.what });
  if (story.class === WaitClass.Sleep && story.call !== '' && !story.isIdle && resource !== NONE)
    return waited({ words: story.what });
  if (story.class === WaitClass.Sleep)
    return { words: `slept ${length}${at(model, stack)}`, stack };
  const isQueued = model.spans.state[span] === State.Ready;
  if (isQueued || hasHolders(model, resource)) return waited(tellHolders(model, story, lead));
  const sent = tellSender(model, story, lead);
  if (sent) return waited(sent);
  if (story.class === WaitClass.Unasked) return { words: `had nothing to do for ${length}` };
  // A job in a pool is named after its operation.
  if (story.class === WaitClass.Io)
    return waited({ words: story.what === subject ? 'I/O' : story.what });
  if (other !== NONE) return waited(tellWaker(model, story, lead));
  if (!joinsAtExit(model, wait)) return waited({ words: story.what });
  return { words: `waited ${length} at exit for ${story.what}`, stack };
}
