import { EventKind, INFERRED, type ValueType } from './events';
import { LAYOUTS, traceEvent } from './trace-event';

const UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });
const MAX_WORD = 0xffffffff;

function unzigzag(value: number): number {
  // The lowest bit survives the conversion to 32 bits, and `%` on a float is a call into libm.
  return value & 1 ? -(value + 1) / 2 : value / 2;
}

/** Reads the payload of a chunk, one event at a time, into `event`. */
export class EventDecoder {
  readonly event = traceEvent();
  /** True once the payload proved to hold something that is not an event. */
  malformed = false;
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** Moves to the next event; false when there is none. */
  next(): boolean {
    const { event, bytes } = this;
    if (this.at >= bytes.length || this.malformed) return false;
    const first = bytes[this.at++];
    const layout = LAYOUTS[first & ~INFERRED];
    if (!layout) {
      this.malformed = true;
      return false;
    }
    event.kind = first & ~INFERRED;
    event.inferred = first >= INFERRED;
    if (layout.timed) event.time += unzigzag(this.varint());
    event.detail = layout.hasDetail ? this.word() : 0;
    const { wordCount } = layout;
    event.a = wordCount > 0 ? this.word() : 0;
    event.b = wordCount > 1 ? this.word() : 0;
    event.c = wordCount > 2 ? this.word() : 0;
    event.d = wordCount > 3 ? this.word() : 0;
    event.e = wordCount > 4 ? this.word() : 0;
    event.value = layout.valueType ? this.value(layout.valueType) : NaN;
    if (event.kind === EventKind.Text) {
      event.text = UTF8.decode(bytes.subarray(this.at, (this.at += event.b)));
    }
    if (this.at > bytes.length) this.malformed = true;
    return !this.malformed;
  }

  private value(type: ValueType): number {
    const { bytes } = this;
    if (type === 'number') {
      this.at += 8;
      if (this.at > bytes.length) return NaN;
      return new DataView(bytes.buffer, bytes.byteOffset).getFloat64(this.at - 8, true);
    }
    const stored = this.varint();
    if (stored === 0) return NaN;
    return type === 'time' ? this.event.time - unzigzag(stored - 1) : stored - 1;
  }

  private word(): number {
    const first = this.bytes[this.at];
    if (first < 0x80) {
      this.at++;
      return first;
    }
    const word = this.varint();
    if (word > MAX_WORD) this.malformed = true;
    return word >>> 0;
  }

  private varint(): number {
    const { bytes } = this;
    let value = 0;
    // Four bytes are nearly always enough, and stay within V8's small integers.
    for (let shift = 0; shift < 28 && this.at < bytes.length; shift += 7) {
      const byte = bytes[this.at++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    return this.longVarint(value);
  }

  private longVarint(lowBits: number): number {
    let value = lowBits;
    for (let scale = 2 ** 28; scale < 2 ** 63 && this.at < this.bytes.length; scale *= 0x80) {
      const byte = this.bytes[this.at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    this.malformed = true;
    return 0;
  }
}
