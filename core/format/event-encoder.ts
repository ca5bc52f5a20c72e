import { EventKind, INFERRED, type ValueType } from './events';
import { LAYOUTS, type TraceEvent } from './trace-event';

const MAX_EVENT_BYTES = 64;
/** About 52 days. Beyond it a number of nanoseconds would not survive the zigzag. */
const MAX_STEP = 2 ** 52 - 1;
const UTF8 = new TextEncoder();

function zigzag(signed: number): number {
  const bounded = Math.max(-MAX_STEP, Math.min(MAX_STEP, signed));
  return bounded < 0 ? -2 * bounded - 1 : 2 * bounded;
}

/** Packs events into the payload of a chunk, as docs/trace-format.md describes. */
export class EventEncoder {
  length = 0;
  count = 0;
  private bytes = new Uint8Array(1024);
  private time = 0;

  write(event: TraceEvent): void {
    const layout = LAYOUTS[event.kind];
    if (!layout) throw new RangeError(`${event.kind} is no kind of event`);
    this.count++;
    this.reserve(MAX_EVENT_BYTES);
    this.bytes[this.length++] = event.inferred ? event.kind | INFERRED : event.kind;
    if (event.kind === EventKind.Text) return this.text(event.a, event.text);

    if (layout.timed) {
      const time = Number.isFinite(event.time) ? Math.round(event.time) : this.time;
      const previous = this.time;
      this.time = time;
      // Exact for any time that a float holds, however long the recording has run.
      this.varint(time < previous ? 2 * (previous - time) - 1 : 2 * (time - previous));
    }
    if (layout.hasDetail) this.varint(event.detail);
    const { wordCount } = layout;
    if (wordCount > 0) this.varint(event.a);
    if (wordCount > 1) this.varint(event.b);
    if (wordCount > 2) this.varint(event.c);
    if (wordCount > 3) this.varint(event.d);
    if (wordCount > 4) this.varint(event.e);
    if (layout.valueType) this.value(layout.valueType, event.value);
  }

  /** The payload so far, valid until the next `write`. The encoder starts afresh. */
  take(): Uint8Array {
    const payload = this.bytes.subarray(0, this.length);
    this.length = this.count = this.time = 0;
    return payload;
  }

  private text(id: number, text: string): void {
    const bytes = UTF8.encode(text);
    this.varint(id);
    this.varint(bytes.length);
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  private value(type: ValueType, value: number): void {
    if (type === 'number') {
      new DataView(this.bytes.buffer).setFloat64(this.length, value, true);
      this.length += 8;
    } else if (!Number.isFinite(value)) {
      this.varint(0);
    } else if (type === 'time') {
      this.varint(zigzag(this.time - Math.round(value)) + 1);
    } else {
      this.varint(Math.min(2 * MAX_STEP, Math.max(0, Math.round(value))) + 1);
    }
  }

  private varint(value: number): void {
    const { bytes } = this;
    let rest = Math.min(value, 2 ** 62);
    // Division, because shifts stop at 32 bits.
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 0x80)) {
      bytes[this.length++] = (rest % 0x80) | 0x80;
    }
    for (; rest > 0x7f; rest >>>= 7) bytes[this.length++] = rest | 0x80;
    bytes[this.length++] = rest;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.bytes);
    this.bytes = larger;
  }
}
