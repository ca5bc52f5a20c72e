import { EVENT_SHAPES, EventKind, type EventShape, type ValueType } from './events';

export type Nanoseconds = number;

/**
 * One event. `a` to `e` are its words, in the order of its shape. Readers fill one object again and
 * again, so whoever keeps an event copies it.
 */
export interface TraceEvent {
  kind: EventKind;
  inferred: boolean;
  /** Since the origin of the recording. */
  time: Nanoseconds;
  detail: number;
  a: number;
  b: number;
  c: number;
  d: number;
  e: number;
  /** NaN for none. A value that is a time counts from the origin too. */
  value: number;
  /** The string that a `Text` defines. */
  text: string;
}

export function traceEvent(fields: Partial<TraceEvent> = {}): TraceEvent {
  const words = { a: 0, b: 0, c: 0, d: 0, e: 0 };
  const kind = EventKind.Alive;
  return { kind, inferred: false, time: 0, detail: 0, ...words, value: NaN, text: '', ...fields };
}

/** What a codec needs to know of a shape. */
export interface Layout {
  /** False for definitions, which happen at no time. */
  readonly timed: boolean;
  readonly hasDetail: boolean;
  readonly wordCount: number;
  readonly valueType: ValueType | undefined;
}

const TIMELESS = [EventKind.Text, EventKind.Frame, EventKind.Stack];

function layoutOf(kind: EventKind): Layout | undefined {
  const shapes: Partial<Record<string, EventShape>> = EVENT_SHAPES;
  const shape = shapes[EventKind[kind]];
  if (!shape) return undefined;
  return {
    timed: !TIMELESS.includes(kind),
    hasDetail: shape.detail !== undefined,
    wordCount: Object.keys(shape.words).length,
    valueType: shape.value?.[1],
  };
}

/** By kind; undefined for a number that is no kind. */
export const LAYOUTS = Array.from({ length: 0x80 }, (_, kind) => layoutOf(kind));
