import { ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, resourceName } from '../../model/names';
import type { HoldRow, ResourceRow, StackRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { isKind, isMutex, isUserStack } from '../queries';
import { pastLockFunction } from '../user-path';
import { at, listOf } from '../wording';
import type { Context, Draft } from './finding';

/** An actor took the lock of `inner` while it had that of `outer`, and those in `guards` too. */
interface Nesting {
  readonly outer: HoldRow;
  readonly inner: HoldRow;
  readonly guards: readonly ResourceRow[];
}

/** By the outer lock, then by the inner. */
type Orders = Map<number, Map<number, Nesting[]>>;

const LONGEST_CYCLE = 5;
const MOST_EXAMPLES = 4;
const DEEPEST_NESTING = 8;
/** Keeps the search short where thousands of locks nest. */
const MOST_VISITS = 200_000;

function takenAt(model: Model, hold: HoldRow): StackRow {
  return pastLockFunction(model, model.holds.stack[hold]);
}

function note({ holds }: Model, orders: Orders, held: readonly HoldRow[], inner: HoldRow): void {
  for (const outer of held) {
    const [first, second] = [holds.resource[outer], holds.resource[inner]];
    if (first === second) continue;
    const after = orders.get(first) ?? new Map<number, Nesting[]>();
    const examples = after.get(second) ?? [];
    const isKnown = (each: Nesting): boolean =>
      holds.actor[each.inner] === holds.actor[inner] && each.guards.length < held.length;
    if (examples.length >= MOST_EXAMPLES || examples.some(isKnown)) continue;
    const guards = held.filter((hold) => hold !== outer).map((hold) => holds.resource[hold]);
    examples.push({ outer, inner, guards });
    orders.set(first, after.set(second, examples));
  }
}

function findOrders(model: Model): Orders {
  const { holds, resources } = model;
  const orders: Orders = new Map();
  const isLock = Uint8Array.from(resources.kind, (_, row) =>
    Number(isMutex(model, row) && !isKind(model, row, ResourceKind.Semaphore)),
  );
  if (isLock.indexOf(1) === isLock.lastIndexOf(1)) return orders;
  for (let actor = 0; actor < model.actors.length; actor++) {
    if (model.index.holdsByActor.count(actor) < 2) continue;
    let held: number[] = [];
    for (const hold of model.index.holdsByActor.of(actor)) {
      if (holds.flags[hold] & HoldFlag.Step || !isLock[holds.resource[hold]]) continue;
      held = held.filter((outer) => holds.end[outer] > holds.start[hold]).slice(-DEEPEST_NESTING);
      // Where the inner lock outlives the outer, it is handed on or used as a signal.
      const around = held.filter((outer) => holds.end[outer] >= holds.end[hold]);
      if (around.length > 0) note(model, orders, around, hold);
      held.push(hold);
    }
  }
  return orders;
}

/** Nestings can meet in a deadlock only if they are by different actors, under no common lock. */
function canMeet({ holds }: Model, path: readonly Nesting[], next: Nesting): boolean {
  return path.every(
    (each) =>
      holds.actor[each.inner] !== holds.actor[next.inner] &&
      !each.guards.some((guard) => next.guards.includes(guard)),
  );
}

function findCycles(model: Model, orders: Orders): Nesting[][] {
  let visits = 0;
  function close(
    first: number,
    lock: ResourceRow,
    path: Nesting[],
    length: number,
  ): Nesting[] | undefined {
    if (path.length === length) return lock === first ? path : undefined;
    const isLast = path.length === length - 1;
    const after = orders.get(lock);
    for (const next of isLast ? [first] : (after?.keys() ?? [])) {
      // Each cycle is met from its lowest lock only.
      if ((!isLast && next <= first) || (length > 2 && visits++ > MOST_VISITS)) continue;
      for (const nesting of after?.get(next) ?? []) {
        const cycle =
          canMeet(model, path, nesting) && close(first, next, [...path, nesting], length);
        if (cycle) return cycle;
      }
    }
    return undefined;
  }
  const cycles = new Map<number, Nesting[]>();
  for (let length = 2; length <= LONGEST_CYCLE; length++) {
    for (const lock of orders.keys()) {
      const cycle = cycles.has(lock) ? undefined : close(lock, lock, [], length);
      if (cycle) cycles.set(lock, cycle);
    }
  }
  return [...cycles.values()];
}

function draftOf(model: Model, cycle: readonly Nesting[]): Draft {
  const { holds } = model;
  const lockOf = (hold: HoldRow): string => resourceName(model, holds.resource[hold]);
  const told = cycle.map(
    ({ outer, inner }) =>
      `${actorName(model, holds.actor[inner])} takes ${lockOf(inner)}` +
      `${at(model, takenAt(model, inner))} while it holds ${lockOf(outer) === lockOf(inner) ? 'another' : lockOf(outer)}`,
  );
  const last = cycle.reduce((a, b) => (holds.start[b.inner] > holds.start[a.inner] ? b : a));
  const names = cycle.map(({ outer }) => lockOf(outer));
  return {
    kind: 'lock-order',
    summary: `${told.join(', and ')}. They did not deadlock this time, but will if they meet.`,
    advice:
      new Set(names).size === 1
        ? 'Sort the locks by a fixed key, such as an id, and take them in that order.'
        : `Take ${listOf(names, LONGEST_CYCLE)} in the same order everywhere.`,
    stack: takenAt(model, last.inner),
    startMs: holds.start[last.outer],
    endMs: holds.end[last.outer],
    costMs: 0,
    actors: [last, ...cycle].map(({ inner }) => holds.actor[inner]),
    resources: cycle.map(({ outer }) => holds.resource[outer]),
  };
}

export function lockOrders(model: Model, { earlier }: Context): Draft[] {
  const { holds } = model;
  const deadlocked = new Set(
    earlier
      .filter(({ kind }) => kind === 'deadlock')
      .flatMap(({ resources }) => resources.map((resource) => resourceName(model, resource))),
  );
  const byLines = new Map<string, Draft>();
  for (const cycle of findCycles(model, findOrders(model))) {
    const locks = cycle.map(({ inner }) => resourceName(model, holds.resource[inner]));
    if (locks.every((lock) => deadlocked.has(lock))) continue;
    const stacks = cycle.map(({ inner }) => takenAt(model, inner));
    if (stacks.every((stack) => stack >= 0 && !isUserStack(model, stack))) continue;
    const lines = [...new Set(stacks.map((stack, link) => at(model, stack) || locks[link]))]
      .sort()
      .join();
    if (!byLines.has(lines)) byLines.set(lines, draftOf(model, cycle));
  }
  return [...byLines.values()];
}
