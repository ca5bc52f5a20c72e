import fc from 'fast-check';
import { EventKind } from '../../core/format/events';
import { LAYOUTS, type TraceEvent, traceEvent } from '../../core/format/trace-event';

const KINDS = Object.values(EventKind).filter((kind) => typeof kind === 'number');

interface Ranges {
  readonly time: fc.Arbitrary<number>;
  readonly word: fc.Arbitrary<number>;
  readonly detail: fc.Arbitrary<number>;
}

/** Events that fit their shapes and need make no sense together. */
export function arbitraryEvent({ time, word, detail }: Ranges): fc.Arbitrary<TraceEvent> {
  return fc.constantFrom(...KINDS).chain((kind) => {
    const layout = LAYOUTS[kind]!;
    const wordAt = (at: number) => (at < layout.wordCount ? word : fc.constant(0));
    const number = layout.valueType === 'number' ? fc.double() : fc.oneof(time, fc.constant(NaN));
    return fc
      .record({
        inferred: fc.boolean(),
        time: layout.timed ? time : fc.constant(0),
        detail: layout.hasDetail ? detail : fc.constant(0),
        a: wordAt(0),
        b: wordAt(1),
        c: wordAt(2),
        d: wordAt(3),
        e: wordAt(4),
        value: layout.valueType ? number : fc.constant(NaN),
        text: kind === EventKind.Text ? fc.string({ unit: 'grapheme' }) : fc.constant(''),
      })
      .map((fields) => traceEvent({ kind, ...fields }));
  });
}
