import { EVENT_SHAPES, EventKind, type EventShape } from '../events';
import type { TraceEvent } from '../trace-event';

/**
 * How many passing names of each sort stay known. An agent must remember the ids of fewer: the Node
 * agent has fewer names of requests, and both define a span's name again when it has long been idle.
 */
export const MAX_PASSING_NAMES = 6000;
/** The slice of a synchronous call. Its names are few, and the agent defines them only once. */
const SYNCHRONOUS_SLICE = 1;

const WORDS = ['a', 'b', 'c', 'd', 'e'] as const;
const NAMING_ACTORS = [EventKind.Thread, EventKind.Task, EventKind.Rename];

/** By kind of event. */
const STRING_WORDS = new Map(
  Object.entries<EventShape>(EVENT_SHAPES).map(([name, { words }]) => [
    EventKind[name as keyof typeof EventKind],
    WORDS.filter((_, at) => Object.values(words)[at] === 'string'),
  ]),
);

function isAnnotation({ kind, d: slice }: TraceEvent): boolean {
  if (kind === EventKind.SliceBegin) return slice !== SYNCHRONOUS_SLICE;
  return kind === EventKind.Mark || kind === EventKind.Tick;
}

/** Ids, in the order of their last use. */
class Queue extends Set<number> {
  private limit = MAX_PASSING_NAMES;

  takeSurplus(inUse: () => ReadonlySet<number>): number[] {
    if (this.size <= this.limit) return [];
    const kept = inUse();
    const surplus = [...this].slice(0, -MAX_PASSING_NAMES).filter((id) => !kept.has(id));
    for (const id of surplus) this.delete(id);
    this.limit = this.size + MAX_PASSING_NAMES / 2;
    return surplus;
  }
}

/**
 * Strings that a program can make without end: those that have only ever named spans, marks or
 * ticks, and those that have only named threads or tasks and have a digit, as `Thread-4711` does.
 * The ones that were used longest ago are let go.
 */
export class PassingNames {
  /** Strings that nothing has used yet, and whether each has a digit. */
  private readonly unused = new Map<number, boolean>();
  private readonly ofActors = new Queue();
  private readonly ofAnnotations = new Queue();

  see(event: TraceEvent): void {
    if (event.kind === EventKind.Text) return void this.unused.set(event.a, /\d/.test(event.text));
    for (const word of STRING_WORDS.get(event.kind) ?? []) {
      const id = event[word];
      const hasDigit = this.unused.get(id);
      const isNew = this.unused.delete(id);
      const [wasOfActor, wasOfAnnotation] = [
        this.ofActors.delete(id),
        this.ofAnnotations.delete(id),
      ];
      if (isAnnotation(event)) {
        if (isNew || wasOfAnnotation || wasOfActor) this.ofAnnotations.add(id);
      } else if (
        NAMING_ACTORS.includes(event.kind) &&
        (hasDigit || wasOfActor || wasOfAnnotation)
      ) {
        this.ofActors.add(id);
      }
    }
  }

  /** Gives up some ids if there are too many, but none that `inUse` returns. */
  takeSurplus(inUse: () => ReadonlySet<number>): number[] {
    return [...this.ofActors.takeSurplus(inUse), ...this.ofAnnotations.takeSurplus(inUse)];
  }
}
