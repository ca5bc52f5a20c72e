/**
 * Messages described as data, on top of pbf's wire format. pbf alone rounds 64-bit ids and trusts
 * lengths; protobufjs makes code at run time, which the viewer's security policy forbids.
 */
import { PbfReader, type PbfWriter } from 'pbf';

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

export enum Wire {
  Varint = 0,
  Fixed64 = 1,
  Bytes = 2,
  Fixed32 = 5,
}

export const MALFORMED = new Error('The message is malformed');
const MAX_VARINT_BYTES = 10;

const fieldsByShape = new Map<Shape, (readonly [name: string, field: Field])[]>();

function fieldsOf(shape: Shape): readonly (readonly [name: string, field: Field] | undefined)[] {
  let fields = fieldsByShape.get(shape);
  if (!fields) {
    fieldsByShape.set(shape, (fields = []));
    for (const entry of Object.entries(shape)) fields[entry[1][0]] = entry;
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

function readValue(pbf: PbfReader, type: Type, end: number): unknown {
  switch (type) {
    case 'int':
      return pbf.readVarint(true);
    case 'uint64':
      return readBig(pbf);
    case 'int64':
      return BigInt.asIntN(64, readBig(pbf));
    case 'fixed64':
      return pbf.dataView.getBigUint64(pbf.pos, true);
    case 'double':
      return pbf.readDouble();
    case 'string':
      return pbf.readString();
    case 'bytes':
      return pbf.readBytes();
    default:
      pbf.readVarint();
      return readMessage(pbf, type, end);
  }
}

function readMessage(
  pbf: PbfReader,
  shape: Shape,
  limit: number,
  onUnknown?: (field: number) => void,
): unknown {
  const fields = fieldsOf(shape);
  const message: Record<string, unknown> = {};
  while (pbf.pos < limit) {
    endOf(pbf, Wire.Varint, limit);
    const tag = pbf.readVarint();
    const [number, wire] = [Math.floor(tag / 8), tag & 7];
    if (number === 0) throw MALFORMED;
    const end = endOf(pbf, wire, limit);
    const known = fields[number];
    if (known) {
      const [name, [, type, repeated]] = known;
      const list = repeated && ((message[name] ??= []) as unknown[]);
      if (wire === wireOf(type)) {
        const value = readValue(pbf, type, end);
        if (list) list.push(value);
        else message[name] = value;
      } else if (list && wire === Wire.Bytes) {
        for (pbf.readVarint(); pbf.pos < end;) {
          const next = endOf(pbf, wireOf(type), end);
          list.push(readValue(pbf, type, next));
          pbf.pos = next;
        }
      } else throw MALFORMED;
    } else onUnknown?.(number);
    pbf.pos = end;
  }
  return message;
}

/** Throws `MALFORMED`. `onUnknown` hears of the message's own fields that the shape lacks. */
export function decode<S extends Shape>(
  shape: S,
  bytes: Uint8Array,
  onUnknown?: (field: number) => void,
): Message<S> {
  return readMessage(new PbfReader(bytes), shape, bytes.length, onUnknown) as Message<S>;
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
