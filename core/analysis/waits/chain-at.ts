/** Who waits for whom at one moment, down to the wait that holds them all up. */
import { greatest } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow } from '../../model/rows';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { INSTANT_MS, spanAt } from '../causes/blockers';
import { isThread, isUserStack, threadOf } from '../queries';
import { requestOf } from '../requests/owners';
import { storyOf, WaitClass, type WaitStory } from './story';

const LONGEST_CHAIN = 16;
const MOST_HELPERS = 500;

/** What a thread or task waits for at `time`; for a task in a step, what its thread does. */
function storyAt(model: Model, actor: ActorRow, time: Milliseconds): WaitStory | undefined {
  let span = spanAt(model, actor, time);
  if (span !== NONE && model.spans.state[span] === State.Running) {
    const inner = spanAt(model, threadOf(model, actor, time), time);
    if (inner !== NONE) span = inner;
  }
  return span === NONE ? undefined : storyOf(model, span);
}

/** What a task started just before it waited, and what those started. A request's are all its own. */
function helpersOf(model: Model, { actor, start }: WaitStory): ActorRow[] {
  const { actors, spans, index } = model;
  const children = index.childrenByActor.of(actor);
  const step = spanAt(model, actor, start - INSTANT_MS);
  const isServing = requestOf(model, actor, start) !== NONE;
  const since = (isServing || step === NONE ? actors.start[actor] : spans.start[step]) - INSTANT_MS;
  const helpers = Array.from(
    children.subarray(firstAfter(children, actors.start, since)).slice(-MOST_HELPERS),
  );
  for (let at = 0; at < helpers.length && helpers.length < MOST_HELPERS; at++) {
    helpers.push(...index.childrenByActor.of(helpers[at]).slice(-MOST_HELPERS));
  }
  return helpers.filter((helper) => !isThread(model, helper));
}

/**
 * A promise that never settles names nobody. Of the tasks that work for its waiter, the likeliest
 * reason is one that waits on a line of the user's for something definite, and came to it last.
 */
function likelyReason(model: Model, story: WaitStory, time: Milliseconds): WaitStory | undefined {
  const waiting = helpersOf(model, story)
    .flatMap((helper) => storyAt(model, helper, time) ?? [])
    .filter((each) => each.class >= WaitClass.Lock && each.class <= WaitClass.Signal)
    .filter((each) => isUserStack(model, each.stack));
  const definite = waiting.filter(
    (each) => each.class !== WaitClass.Result && each.class !== WaitClass.Sleep,
  );
  return greatest(
    definite.length > 0 ? definite : waiting.filter((each) => each.class !== WaitClass.Sleep),
    ({ start }) => start,
  );
}

/** The actor's own story first. Empty if it did not exist then. */
export function chainAt(model: Model, actor: ActorRow, time: Milliseconds): WaitStory[] {
  const chain: WaitStory[] = [];
  let story = storyAt(model, actor, time);
  while (story && chain.length < LONGEST_CHAIN) {
    chain.push(story);
    if (story.class !== WaitClass.Result && story.class !== WaitClass.Unobserved) break;
    const target = story.wait === NONE ? NONE : model.waits.target[story.wait];
    // A timer or a callback that ended the wait later is no part of it.
    const awaited =
      target === NONE || model.actors.start[target] > time
        ? undefined
        : storyAt(model, target, time);
    const next: WaitStory | undefined =
      awaited && awaited.class !== WaitClass.Unasked ? awaited : likelyReason(model, story, time);
    story = chain.some((link) => link.actor === next?.actor) ? undefined : next;
  }
  return chain;
}
