/** Puts one span into words, and says whom to ask next. */
import { sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, resourceName, textOf } from '../../model/names';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import {
  endsByTimer,
  hasHolders,
  isKind,
  lengthOf,
  overlap,
  type Stretch,
  threadOf,
} from '../queries';
import { at, describeBlame, inCode, otherName } from '../wording';
import { BlameSums } from './blame-sums';
import { holdsAt } from './blockers';
import { type Blame, Cause } from './cause';
import { blameAroundCollections } from './collections';
import { holdersOf } from './holders';
import { codeDuring } from './running-code';
import { awaitedMessage, homeLoop, joinsAtExit, wakerOf } from './wakers';

export interface Lead extends Stretch {
  readonly actor: number;
}

export interface Told {
  readonly words: string;
  readonly stack?: number;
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
  const isOwn = (hold: number): boolean => actor[hold] === blame.actor;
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

/** One who did little before it woke `waiter` was itself brought about by somebody. */
function origin(model: Model, waiter: number, lead: Lead): Lead {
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

export function tellWaiting(model: Model, span: number, lead: Lead): Told {
  const { spans, waits, flows } = model;
  const [state, resource, wait] = [spans.state[span], spans.resource[span], spans.wait[span]];
  const stack = wait === NONE ? NONE : waits.stack[wait];
  const length = formatDuration(lead.end - lead.start);
  const waited = `waited ${length}${at(model, stack)} for`;
  if (state === State.Unknown) return { words: `was not observed for ${length}` };
  if (state === State.Ready && resource === NONE)
    return { words: `${waited} the system to run it`, stack };
  if (state === State.Ready || hasHolders(model, resource)) {
    const [main] = holdersOf(model, resource, lead.start, lead.end);
    const next = holdBehind(model, main, lead);
    const inTurns = next && lengthOf(next) < main.ms / 2 ? ', in several turns' : '';
    const what = describeBlame(model, main, lead.actor).replace(/^waiting for /, '');
    return { words: `${waited} ${what}${inTurns}`, stack, next };
  }
  if (wait !== NONE && endsByTimer(model, wait)) {
    const target = waits.target[wait];
    if (target === NONE) return { words: `slept ${length}${at(model, stack)}`, stack };
    const words = `${waited} ${otherName(model, target, lead.actor)}, until its time limit`;
    return { words, stack, next: { ...lead, actor: target } };
  }

  const flow = awaitedMessage(model, spans.actor[span], lead.start);
  if (flow !== NONE) {
    const next = {
      actor: flows.from[flow],
      start: lead.start,
      end: Math.min(lead.end, flows.start[flow]),
    };
    return { words: `${waited} a message from ${actorName(model, next.actor)}`, stack, next };
  }
  if (state === State.Sleeping) return { words: `had nothing to do for ${length}` };
  if (state === State.Io) {
    // A job in a pool is named after its operation.
    const operation = textOf(model, waits.name[wait] ?? NONE);
    const isTelling = operation !== '' && operation !== actorName(model, lead.actor);
    return { words: `${waited} ${isTelling ? operation : 'I/O'}`, stack };
  }
  const waker = wakerOf(model, span);
  const what = resource === NONE ? '' : resourceName(model, resource);
  if (waker === NONE && joinsAtExit(model, wait))
    return { words: `waited ${length} at exit for the other threads to end`, stack };
  if (waker === NONE)
    return { words: `${waited} ${what || 'something that was not observed'}`, stack };
  const who = otherName(model, waker, lead.actor);
  const next = origin(model, spans.actor[span], { ...lead, actor: waker });
  const behind =
    next.actor === waker
      ? ''
      : `, which could not begin before ${actorName(model, next.actor)} had run`;
  return {
    words: `${waited} ${what && !isKind(model, resource, ResourceKind.Future) ? `${who}, through ${what}` : who}${behind}`,
    stack,
    next,
  };
}
