import { ResourceKind, WaitReason } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { actorName, resourceName, STATE_NAMES, textOf } from '../../../core/model/names';
import { State, WaitKind } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';
import type { OpenTrace } from '../open-trace';
import type { Holder } from './blockers';

/** A resource as it is called within a sentence. */
export function theResource(model: Model, resource: number): string {
  const kind = model.resources.kind[resource];
  if (kind === ResourceKind.Gil) return 'the GIL';
  return kind === ResourceKind.Loop ? 'the event loop' : resourceName(model, resource);
}

/** The name that held the longest, and how many other names held at all. */
export function holderWords(model: Model, holders: readonly Holder[]): string {
  const byName = new Map<string, number>();
  for (const { actor, ms } of holders) {
    const name = actorName(model, actor);
    byName.set(name, (byName.get(name) ?? 0) + ms);
  }
  const [name] = [...byName].reduce((most, next) => (next[1] > most[1] ? next : most));
  return byName.size === 1 ? name : `${name} and ${formatCount(byName.size - 1, 'other')}`;
}

/** What an actor does during a span, in several lengths with the fullest first. */
export function spanWords(trace: OpenTrace, span: number): string[] {
  const { model } = trace;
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
  if (resource === NONE)
    return state === State.Ready ? [plain] : ['waits for another task', 'waits'];
  const wants = `waits for ${theResource(model, resource)}`;
  const { holders } = trace.blockersOf(span);
  if (holders.length === 0) return [wants, plain];
  const holder = holderWords(model, holders);
  return [`${wants}, held by ${holder}`, `waits for ${holder}`, plain];
}
