/** Who could not have which lock, and when. */
import { group } from 'd3-array';
import { Outcome, ResourceKind, WaitReason } from '../format/vocabulary';
import type { Milliseconds, Model } from '../model/model';
import { RESOURCE_KIND_NAMES, resourceName, siteOf } from '../model/names';
import type { ActorRow, ResourceRow, StackRow, WaitRow } from '../model/rows';
import { WaitKind } from '../model/schema';
import { NONE } from '../model/table';
import type { BlameSums } from './causes/blame-sums';
import { Cause } from './causes/cause';
import { blameHolders } from './causes/holders';
import { perModel } from './per-model';
import { hasHolders, isHeld, isKind } from './queries';
import { queuedSpans } from './ready-spans';

/** A stretch in which an actor could not have a resource. `wait` is a row, or `NONE` for a job. */
export interface Contention {
  readonly actor: ActorRow;
  readonly resource: ResourceRow;
  readonly wait: WaitRow;
  readonly stack: StackRow;
  readonly start: Milliseconds;
  readonly end: Milliseconds;
}

/** Resources that the program made at one place, for one purpose. */
export interface LockGroup {
  readonly name: string;
  readonly kind: string;
  readonly site?: string;
  readonly resources: readonly ResourceRow[];
  /** In time order. */
  readonly contentions: readonly Contention[];
}

/** A wait for a lock, a semaphore or a pool, which idle waiting for a signal or for work is not. */
export function isLockWait(model: Model, wait: WaitRow): boolean {
  const { kind, reason, resource } = model.waits;
  if (kind[wait] !== WaitKind.Resource || reason[wait] === WaitReason.Work) return false;
  if (isHeld(model, resource[wait])) return true;
  // Without holds a cell may be a mutex or a signal: count it where someone let the waiter go on.
  const woken = model.waits.outcome[wait] === Outcome.Done;
  return woken && isKind(model, resource[wait], ResourceKind.Atomics);
}

function contentionsOf(model: Model, resource: ResourceRow): Contention[] {
  const { waits, spans, actors, index } = model;
  const found: Contention[] = [];
  for (const wait of index.waitsByResource.of(resource)) {
    if (waits.reason[wait] === WaitReason.Work) continue;
    if (!isHeld(model, resource) && waits.outcome[wait] === Outcome.TimedOut) continue;
    const [start, end] = [waits.start[wait], waits.woken[wait]];
    found.push({ actor: waits.actor[wait], resource, wait, stack: waits.stack[wait], start, end });
  }
  for (const span of queuedSpans(model, resource)) {
    const [actor, start, end] = [spans.actor[span], spans.start[span], spans.end[span]];
    found.push({ actor, resource, wait: NONE, stack: actors.stack[actor], start, end });
  }
  return found;
}

/** Every resource but the GIL and the loops that was held or waited for, in groups. */
export const lockGroups = perModel((model): LockGroup[] => {
  const { resources, index } = model;
  const used = Array.from(resources.kind.keys()).filter(
    (resource) =>
      resources.kind[resource] > ResourceKind.Loop &&
      index.holdsByResource.count(resource) + index.waitsByResource.count(resource) > 0,
  );
  const describe = (resource: ResourceRow): Pick<LockGroup, 'name' | 'kind' | 'site'> => ({
    name: resourceName(model, resource),
    kind: RESOURCE_KIND_NAMES[resources.kind[resource] as ResourceKind],
    site: siteOf(model, resources.stack[resource]),
  });
  const labels = new Map<string, string>();
  const labelOf = (resource: ResourceRow): string => {
    const rows = `${resources.name[resource]} ${resources.kind[resource]} ${resources.stack[resource]}`;
    const label = labels.get(rows) ?? JSON.stringify(describe(resource));
    labels.set(rows, label);
    return label;
  };
  return [...group(used, labelOf).values()].map((members) => ({
    ...describe(members[0]),
    resources: members,
    contentions: members
      .flatMap((resource) => contentionsOf(model, resource))
      .sort((a, b) => a.start - b.start),
  }));
});

/** Shares a contention out among the holders; where there are none, it goes to the waker. */
export function blameContention(model: Model, sums: BlameSums, contention: Contention): void {
  const { resource, wait, start, end } = contention;
  if (hasHolders(model, resource)) {
    blameHolders(model, sums, resource, start, end);
  } else {
    const waker = wait === NONE ? NONE : model.waits.waker[wait];
    sums.add(Cause.Lock, end - start, start, end, waker, resource, NONE);
  }
}
