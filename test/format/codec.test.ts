import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventDecoder } from '../../core/format/event-decoder';
import { EventEncoder } from '../../core/format/event-encoder';
import { EVENT_SHAPES, EventKind, type EventShape } from '../../core/format/events';
import { LAYOUTS, type TraceEvent, traceEvent } from '../../core/format/trace-event';
import { arbitraryEvent } from '../support/arbitrary-events';

function roundTrip(events: TraceEvent[]): TraceEvent[] {
  const encoder = new EventEncoder();
  for (const event of events) encoder.write(event);
  const decoder = new EventDecoder(encoder.take());
  const read = [];
  while (decoder.next()) read.push({ ...decoder.event });
  expect(decoder.malformed).toBe(false);
  return read;
}

/** Without what the format does not keep for the event's kind. */
function meaning(event: TraceEvent): TraceEvent {
  const time = LAYOUTS[event.kind]!.timed ? event.time : 0;
  return event.kind === EventKind.Text ? { ...event, time, b: 0 } : { ...event, time, text: '' };
}

test('any events come back as they were written', () => {
  const event = arbitraryEvent({
    time: fc.integer({ min: 0, max: 2 ** 51 }),
    word: fc.nat(0xffffffff),
    detail: fc.nat(0xffffff),
  });
  fc.assert(
    fc.property(fc.array(event, { maxLength: 40 }), (events) => {
      expect(roundTrip(events).map(meaning)).toEqual(events.map(meaning));
    }),
  );
});

test('times stay exact in a recording that has run for a year', () => {
  const year = 365 * 86_400e9;
  const times = [year, year + 8, year + 4];
  const read = roundTrip(times.map((time) => traceEvent({ time })));
  expect(read.map(({ time }) => time)).toEqual(times);
});

test('a time that is no number repeats the one before', () => {
  const read = roundTrip([5, NaN, Infinity, 7].map((time) => traceEvent({ time })));
  expect(read.map(({ time }) => time)).toEqual([5, 5, 5, 7]);
});

test('every shape fits a record of the ring', () => {
  for (const shape of Object.values<EventShape>(EVENT_SHAPES)) {
    expect(Object.keys(shape.words).length).toBeLessThanOrEqual(shape.value ? 3 : 5);
  }
});
