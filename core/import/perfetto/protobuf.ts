/**
 * Messages described as data, on top of pbf's wire format. pbf alone rounds 64-bit ids and trusts
 * lengths; protobufjs makes code at run time, which the viewer's security policy forbids.
 */
import { PbfReader, type PbfWriter } from 'pbf';
import { MAX_PACKET_FIELDS, tooMany } from '../limits';

interface Scalars {
  /** Any integer that fits a double, signed or not. */
  int: number;
  uint64: bigint;
  int64: bigint;
  fixed64: bigint;
  double: number;
  string: string;
  /** Also for a message that is decoded later, or never. */
  bytes: Uint8Array;
}

type Type = keyof Scalars | Shape;
type Field = readonly [number: number, type: Type, repeated?: 'repeated'];
export interface Shape {
  readonly [name: string]: Field;
}

type ValueOf<T> = T extends keyof Scalars ? Scalars[T] : T extends Shape ? Message<T> : never;
export type Message<S extends Shape> = {
  -readonly [Name in keyof S]?: S[Name][2] extends 'repeated'
    ? ValueOf<S[Name][1]>[]
    : ValueOf<S[Name][1]>;
};

enum Wire {
  Varint = 0,
  Fixed64 = 1,
  Bytes = 2,
  Fixed32 = 5,
}

export const MALFORMED = new Error('The message is malformed');
const MAX_VARINT_BYTES = 10;

interface KnownField {
  readonly name: string;
  readonly type: Type;
  readonly isRepeated: boolean;
}

const fieldsByShape = new Map<Shape, KnownField[]>();

/** By their numbers. */
function fieldsOf(shape: Shape): readonly (KnownField | undefined)[] {
  let fields = fieldsByShape.get(shape);
  if (!fields) {
    fieldsByShape.set(shape, (fields = []));
    for (const [name, [number, type, repeated]] of Object.entries(shape)) {
      fields[number] = { name, type, isRepeated: repeated !== undefined };
    }
  }
  return fields;
}

function wireOf(type: Type): Wire {
  if (type === 'int' || type === 'uint64' || type === 'int64') return Wire.Varint;
  return type === 'fixed64' || type === 'double' ? Wire.Fixed64 : Wire.Bytes;
}

function readBig(pbf: PbfReader): bigint {
  const start = pbf.pos;
  const rounded = pbf.readVarint();
  if (rounded <= Number.MAX_SAFE_INTEGER) return BigInt(rounded);
  let value = 0n;
  for (let at = pbf.pos - 1; at >= start; at--) value = (value << 7n) | BigInt(pbf.buf[at] & 0x7f);
  return BigInt.asUintN(64, value);
}

/** Where the value at the reader ends. It leaves the reader where it was. */
function endOf(pbf: PbfReader, wire: number, limit: number): number {
  const { buf, pos } = pbf;
  let end = pos + (wire === Wire.Fixed64 ? 8 : 4);
  if (wire === Wire.Varint || wire === Wire.Bytes) {
    for (end = pos + 1; buf[end - 1] > 0x7f;) if (++end - pos > MAX_VARINT_BYTES) throw MALFORMED;
    if (wire === Wire.Bytes && end <= limit) end += pbf.readVarint();
    pbf.pos = pos;
  } else if (wire !== Wire.Fixed64 && wire !== Wire.Fixed32) throw MALFORMED;
  if (end > limit) throw MALFORMED;
  return end;
}

type UnknownField = (field: number, shape: Shape) => void;

class MessageReader extends PbfReader {
  private fieldsLeft = MAX_PACKET_FIELDS;

  constructor(
    bytes: Uint8Array,
    private readonly onUnknown?: UnknownField,
  ) {
    super(bytes);
  }

  message(shape: Shape, limit: number): unknown {
    const fields = fieldsOf(shape);
    const message: Record<string, unknown> = {};
    while (this.pos < limit) {
      endOf(this, Wire.Varint, limit);
      const tag = this.readVarint();
      const number = Math.floor(tag / 8);
      if (number === 0) throw MALFORMED;
      const end = endOf(this, tag & 7, limit);
      const known = fields[number];
      if (known) this.field(message, known, tag & 7, end);
      else this.onUnknown?.(number, shape);
      this.pos = end;
    }
    return message;
  }

  private field(
    message: Record<string, unknown>,
    { name, type, isRepeated }: KnownField,
    wire: Wire,
    end: number,
  ): void {
    const list = isRepeated ? ((message[name] ??= []) as unknown[]) : undefined;
    if (wire === wireOf(type)) {
      const value = this.value(type, end);
      if (list) list.push(value);
      else message[name] = value;
      return;
    }
    // What is left is a packed list of numbers.
    if (!list || wire !== Wire.Bytes) throw MALFORMED;
    for (this.readVarint(); this.pos < end;) {
      const next = endOf(this, wireOf(type), end);
      list.push(this.value(type, next));
      this.pos = next;
    }
  }

  private value(type: Type, end: number): unknown {
    if (--this.fieldsLeft < 0) throw tooMany(MAX_PACKET_FIELDS, 'fields in one packet');
    switch (type) {
      case 'int':
        return this.readVarint(true);
      case 'uint64':
        return readBig(this);
      case 'int64':
        return BigInt.asIntN(64, readBig(this));
      case 'fixed64':
        return this.dataView.getBigUint64(this.pos, true);
      case 'double':
        return this.readDouble();
      case 'string':
        return this.readString();
      case 'bytes':
        return this.readBytes();
      default:
        this.readVarint();
        return this.message(type, end);
    }
  }
}

/** Throws `MALFORMED`. `onUnknown` hears of each field that its shape lacks. */
export function decode<S extends Shape>(
  shape: S,
  bytes: Uint8Array,
  onUnknown?: UnknownField,
): Message<S> {
  return new MessageReader(bytes, onUnknown).message(shape, bytes.length) as Message<S>;
}

function writeBig(pbf: PbfWriter, value: bigint): void {
  let rest = BigInt.asUintN(64, value);
  if (rest <= Number.MAX_SAFE_INTEGER) return pbf.writeVarint(Number(rest));
  pbf.realloc(MAX_VARINT_BYTES);
  for (; rest > 0x7fn; rest >>= 7n) pbf.buf[pbf.pos++] = Number(rest & 0x7fn) | 0x80;
  pbf.buf[pbf.pos++] = Number(rest);
}

function writeValue(pbf: PbfWriter, type: Type, value: unknown): void {
  if (type === 'int') pbf.writeVarint(value as number);
  else if (type === 'uint64' || type === 'int64') writeBig(pbf, value as bigint);
  else if (type === 'double') pbf.writeDouble(value as number);
  else if (type === 'string') pbf.writeString(value as string);
  else if (type === 'bytes') pbf.writeBytes(value as Uint8Array);
  else if (type === 'fixed64') {
    pbf.realloc(8);
    pbf.dataView.setBigUint64(pbf.pos, value as bigint, true);
    pbf.pos += 8;
  } else pbf.writeRawMessage(() => encode(pbf, type, value as Message<Shape>), undefined);
}

export function encode<S extends Shape>(pbf: PbfWriter, shape: S, message: Message<S>): void {
  for (const name in message) {
    const value: unknown = message[name];
    if (value === undefined) continue;
    const [number, type, repeated] = shape[name];
    for (const each of repeated ? (value as unknown[]) : [value]) {
      pbf.writeTag(number, wireOf(type));
      writeValue(pbf, type, each);
    }
  }
}
