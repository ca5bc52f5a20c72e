import { EVENT_SHAPES, EventKind, type EventShape } from '../events';
import type { TraceEvent } from '../trace-event';

/** More than the Node agent has names of requests, which it never defines twice. */
export const MAX_NUMBERED_NAMES = 6000;

const WORDS = ['a', 'b', 'c', 'd', 'e'] as const;
const NAMING = [EventKind.Thread, EventKind.Task, EventKind.Rename];

/** By kind of event. */
const STRING_WORDS = new Map(
  Object.entries<EventShape>(EVENT_SHAPES).map(([name, { words }]) => [
    EventKind[name as keyof typeof EventKind],
    WORDS.filter((_, at) => Object.values(words)[at] === 'string'),
  ]),
);

/**
 * Strings that have only ever named threads or tasks, and have a digit, as `Thread-4711` does. A
 * program can make those without end, so the ones that were used longest ago are let go.
 */
export class NumberedNames {
  /** Ids, in the order of their last use. */
  private readonly ids = new Set<number>();
  private limit = MAX_NUMBERED_NAMES;

  see(event: TraceEvent): void {
    const { ids } = this;
    if (event.kind === EventKind.Text) {
      if (/\d/.test(event.text)) ids.add(event.a);
      return;
    }
    for (const word of STRING_WORDS.get(event.kind) ?? []) {
      if (ids.delete(event[word]) && NAMING.includes(event.kind)) ids.add(event[word]);
    }
  }

  /** Gives up some ids if there are too many, but none that `inUse` returns. */
  takeSurplus(inUse: () => ReadonlySet<number>): number[] {
    const { ids } = this;
    if (ids.size <= this.limit) return [];
    const kept = inUse();
    const surplus = [...ids].slice(0, -MAX_NUMBERED_NAMES).filter((id) => !kept.has(id));
    for (const id of surplus) ids.delete(id);
    this.limit = ids.size + MAX_NUMBERED_NAMES / 2;
    return surplus;
  }
}
