/** Puts the story of a span, which core tells, into words of several lengths. */
import { holdersOf } from '../../../core/analysis/causes/holders';
import { callerBehind } from '../../../core/analysis/causes/wakers';
import { isKind, isThread, isUserStack } from '../../../core/analysis/queries';
import { whoIs } from '../../../core/analysis/requests/owners';
import {
  storyOf,
  theResource,
  WaitClass,
  type WaitStory,
  waitsForHolders,
} from '../../../core/analysis/waits/story';
import { at } from '../../../core/analysis/wording';
import { ResourceKind, WaitReason } from '../../../core/format/vocabulary';
import type { Milliseconds, Model } from '../../../core/model/model';
import { actorName, RESOURCE_KIND_NAMES, STATE_NAMES } from '../../../core/model/names';
import type { ActorRow, SpanRow } from '../../../core/model/rows';
import type { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';
import { waitsForWork, waitWithin } from '../step-waits';

/** What the waiter of a story calls `other`, who may have the same name. */
function nameFor(model: Model, story: WaitStory, other: ActorRow, time: Milliseconds): string {
  const name = whoIs(model, other, time);
  return name === whoIs(model, story.actor, story.start) ? `another ${name}` : name;
}

function holderWords(model: Model, story: WaitStory): string[] {
  const { actor, resource, start, end } = story;
  const wants = `waits for ${story.what}`;
  const names = new Set(
    holdersOf(model, resource, start, end)
      .filter((blame) => blame.actor !== NONE && blame.actor !== actor)
      .map((blame) => nameFor(model, story, blame.actor, blame.start)),
  );
  if (names.size === 0) return [wants];
  const [first] = names;
  const holder = names.size > 1 ? `${first} and ${formatCount(names.size - 1, 'other')}` : first;
  const kind = RESOURCE_KIND_NAMES[model.resources.kind[resource] as ResourceKind];
  const held = isKind(model, resource, ResourceKind.Pool) ? 'filled' : 'held';
  return [
    `${wants}, ${held} by ${holder}`,
    `waits for ${kind} ${held} by ${holder}`,
    `${kind} ${held} by ${holder}`,
    `waits for ${holder}`,
    wants,
  ];
}

/** For a result or a signal. It names nobody, and claims no end, that the trace does not show. */
function awaitingWords(model: Model, story: WaitStory): string[] {
  const { waits, actors } = model;
  const { actor, wait, resource, other, what } = story;
  const wants = `waits for ${what}`;
  if (other === NONE || waits.reason[wait] === WaitReason.Room) return [wants, 'waits'];
  const forOther = `waits for ${nameFor(model, story, other, story.end)}`;
  if (resource !== NONE) {
    const through = what === story.call ? what : theResource(model, resource);
    return [`${forOther}, through ${through}`, forOther, 'waits'];
  }
  // A library's own task says less than the call that the user made.
  if (what === story.call) return [wants, 'waits'];
  const caller = callerBehind(model, story);
  if (caller !== NONE) return [`waits for ${actorName(model, caller)}`, 'waits'];
  // A task's target is whoever woke it, which may well go on.
  const ends =
    wait !== NONE &&
    waits.target[wait] !== NONE &&
    ((isThread(model, actor) && isThread(model, other)) || actors.end[other] <= waits.end[wait]);
  return [...(ends ? [`${forOther} to end`] : []), forOther, 'waits'];
}

function wordsOf(model: Model, span: SpanRow, story: WaitStory): string[] {
  const plain = STATE_NAMES[model.spans.state[span] as State];
  if (waitsForWork(model, span)) return ['waits for work', 'idle'];
  if (waitsForHolders(story.class)) return [...holderWords(model, story), plain];
  switch (story.class) {
    case WaitClass.Unobserved:
      return ['not observed', plain];
    case WaitClass.Io:
      if (story.what !== plain) return [`I/O: ${story.what}`, story.call, plain].filter(Boolean);
      return story.isIdle && model.index.stepsByThread.count(story.actor) > 0
        ? ['idle: its loop waits for events', 'idle']
        : [plain];
    case WaitClass.Sleep:
      return story.resource === NONE ? [plain] : [`waits for ${story.what}`, plain];
    case WaitClass.Result:
    case WaitClass.Signal:
      return awaitingWords(model, story);
    default:
      return [plain];
  }
}

/** With `withLine`, a wait that has no holder to name gets the user's line where there is room. */
function tell(model: Model, span: SpanRow, withLine: boolean): string[] {
  const inner = waitWithin(model, span);
  if (inner !== NONE) {
    const words = tell(model, inner, withLine);
    return isKind(model, model.spans.resource[span], ResourceKind.Loop)
      ? [...words.map((text) => `keeps the loop, ${text}`), 'keeps the loop']
      : words;
  }
  const story = storyOf(model, span);
  const words = wordsOf(model, span, story);
  const wantsLine =
    withLine && story.class >= WaitClass.Sleep && !story.isIdle && isUserStack(model, story.stack);
  const isPlainSleep = story.class === WaitClass.Sleep && story.resource === NONE;
  const line = wantsLine && !isPlainSleep ? at(model, story.stack) : '';
  // A resource without a name goes by its line, which may be this one.
  return words[0].endsWith(line) ? words : [`${words[0]}${line}`, ...words];
}

/** What an actor does during a span, the fullest words first. */
export function spanWords(model: Model, span: SpanRow): string[] {
  return tell(model, span, false);
}

/** The same for a lane, which has no other place to name the line. */
export function spanLabels(model: Model, span: SpanRow): string[] {
  return tell(model, span, true);
}
