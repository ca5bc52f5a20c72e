import { holdersOf } from '../../../core/analysis/causes/holders';
import { joinsAtExit, wakerOf } from '../../../core/analysis/causes/wakers';
import { isHeld, isKind, isThread } from '../../../core/analysis/queries';
import { otherName } from '../../../core/analysis/wording';
import { ResourceKind, WaitReason } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { RESOURCE_KIND_NAMES, resourceName, STATE_NAMES, textOf } from '../../../core/model/names';
import type { ResourceRow, SpanRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';

/** A resource as it is called within a sentence. */
export function theResource(model: Model, resource: ResourceRow): string {
  const kind = model.resources.kind[resource];
  if (kind === ResourceKind.Gil) return 'the GIL';
  return kind === ResourceKind.Loop ? 'the event loop' : resourceName(model, resource);
}

/** For a wait that no holder ends. It names nobody, and claims no end, that the trace does not show. */
function awaitingWords(model: Model, span: SpanRow): string[] {
  const { spans, waits, actors } = model;
  const [actor, resource, wait] = [spans.actor[span], spans.resource[span], spans.wait[span]];
  const waker = wakerOf(model, span);
  const forWaker = waker === NONE ? '' : `waits for ${otherName(model, waker, actor)}`;
  if (resource !== NONE) {
    const what = theResource(model, resource);
    return forWaker ? [`${forWaker}, through ${what}`, forWaker] : [`waits for ${what}`];
  }
  if (forWaker) {
    const isJoin = wait !== NONE && waits.target[wait] !== NONE;
    // A task's target is whoever woke it, which may well go on.
    const ends =
      (isThread(model, actor) && isThread(model, waker)) || actors.end[waker] <= waits.end[wait];
    return isJoin && ends ? [`${forWaker} to end`, forWaker] : [forWaker];
  }
  if (joinsAtExit(model, wait)) return ['waits for the other threads to end', 'waits to exit'];
  return ['waits for a result'];
}

/** What an actor does during a span, in several lengths with the fullest first. */
export function spanWords(model: Model, span: SpanRow): string[] {
  const { spans, waits } = model;
  const state = spans.state[span] as State;
  const [resource, wait] = [spans.resource[span], spans.wait[span]];
  const plain = STATE_NAMES[state];
  if (state === State.Unknown) return ['not observed', plain];
  if (state === State.Io) {
    const operation = wait === NONE ? '' : textOf(model, waits.name[wait]);
    return operation ? [`I/O: ${operation}`, plain] : [plain];
  }
  if (state === State.Running || state === State.Sleeping) return [plain];

  if (state === State.Blocked && wait !== NONE) {
    if (waits.reason[wait] === WaitReason.Work) return ['waits for work', 'idle'];
    if (waits.reason[wait] === WaitReason.Room && resource !== NONE) {
      return [`waits for room in ${theResource(model, resource)}`, plain];
    }
  }
  if (state === State.Blocked && (resource === NONE || !isHeld(model, resource)))
    return [...awaitingWords(model, span), 'waits'];
  if (resource === NONE) return [plain];
  const wants = `waits for ${theResource(model, resource)}`;
  const blames = holdersOf(model, resource, spans.start[span], spans.end[span]);
  const holders = blames.filter(({ actor }) => actor !== NONE && actor !== spans.actor[span]);
  const names = [
    ...new Set(holders.map(({ actor }) => otherName(model, actor, spans.actor[span]))),
  ];
  if (names.length === 0) return [wants, plain];
  const kind = RESOURCE_KIND_NAMES[model.resources.kind[resource] as ResourceKind];
  const holder =
    names.length > 1 ? `${names[0]} and ${formatCount(names.length - 1, 'other')}` : names[0];
  const held = isKind(model, resource, ResourceKind.Pool) ? 'filled' : 'held';
  return [
    `${wants}, ${held} by ${holder}`,
    `waits for ${kind} ${held} by ${holder}`,
    `${kind} ${held} by ${holder}`,
    `waits for ${holder}`,
    wants,
    plain,
  ];
}
