import { holdersOf } from '../../../core/analysis/causes/holders';
import { wakerOf } from '../../../core/analysis/causes/wakers';
import { isHeld } from '../../../core/analysis/queries';
import { ResourceKind, WaitReason } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import {
  actorName,
  RESOURCE_KIND_NAMES,
  resourceName,
  STATE_NAMES,
  textOf,
} from '../../../core/model/names';
import { State, WaitKind } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';

/** A resource as it is called within a sentence. */
export function theResource(model: Model, resource: number): string {
  const kind = model.resources.kind[resource];
  if (kind === ResourceKind.Gil) return 'the GIL';
  return kind === ResourceKind.Loop ? 'the event loop' : resourceName(model, resource);
}

/** What an actor does during a span, in several lengths with the fullest first. */
export function spanWords(model: Model, span: number): string[] {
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
    if (waits.kind[wait] === WaitKind.Join && waits.target[wait] !== NONE) {
      return [`waits for ${actorName(model, waits.target[wait])} to end`, 'waits'];
    }
    if (waits.reason[wait] === WaitReason.Work) return ['waits for work', 'idle'];
    if (waits.reason[wait] === WaitReason.Room && resource !== NONE) {
      return [`waits for room in ${theResource(model, resource)}`, plain];
    }
  }
  if (resource === NONE) {
    if (state === State.Ready) return [plain];
    const waker = wakerOf(model, span);
    return [`waits for ${waker === NONE ? 'another task' : actorName(model, waker)}`, 'waits'];
  }
  const wants = `waits for ${theResource(model, resource)}`;
  const blames =
    isHeld(model, resource) || state === State.Ready
      ? holdersOf(model, resource, spans.start[span], spans.end[span])
      : [];
  const holders = blames.filter(({ actor }) => actor !== NONE && actor !== spans.actor[span]);
  const names = [...new Set(holders.map(({ actor }) => actorName(model, actor)))];
  if (names.length === 0) return [wants, plain];
  const kind = RESOURCE_KIND_NAMES[model.resources.kind[resource] as ResourceKind];
  const holder =
    names.length > 1 ? `${names[0]} and ${formatCount(names.length - 1, 'other')}` : names[0];
  return [
    `${wants}, held by ${holder}`,
    `waits for ${kind} held by ${holder}`,
    `${kind} held by ${holder}`,
    `waits for ${holder}`,
    wants,
    plain,
  ];
}
