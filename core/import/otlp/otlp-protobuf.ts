/** OTLP as protobuf: the body of an export request, or several as the Collector's file exporter writes them. */
import { concatBytes } from '../../format/chunks';
import type { Model } from '../../model/model';
import type { Importer } from '../importer';
import type { Fields } from '../json/loose';
import { MAX_VALUE_BYTES, tooLong } from '../limits';
import { frameAt } from '../perfetto/packet-stream';
import { decode, MALFORMED, type Message } from '../perfetto/protobuf';
import { type OtlpSpan, type Service, SpanKind, STATUS_ERROR } from './span';
import { SpanTrees } from './span-trees';

const KEY_VALUE = { key: [1, 'string'], value: [2, 'bytes'] } as const;
const ANY_VALUE = {
  string: [1, 'string'],
  bool: [2, 'int'],
  int: [3, 'int64'],
  double: [4, 'double'],
  array: [5, { values: [1, 'bytes', 'repeated'] }],
  map: [6, { values: [1, KEY_VALUE, 'repeated'] }],
  bytes: [7, 'bytes'],
} as const;
const EVENT = {
  time: [1, 'fixed64'],
  name: [2, 'string'],
  attributes: [3, KEY_VALUE, 'repeated'],
} as const;
const SPAN = {
  traceId: [1, 'bytes'],
  id: [2, 'bytes'],
  parentId: [4, 'bytes'],
  name: [5, 'string'],
  kind: [6, 'int'],
  start: [7, 'fixed64'],
  end: [8, 'fixed64'],
  attributes: [9, KEY_VALUE, 'repeated'],
  events: [11, EVENT, 'repeated'],
  status: [15, { code: [3, 'int'] }],
} as const;
const RESOURCE_SPANS = {
  resource: [1, { attributes: [1, KEY_VALUE, 'repeated'] }],
  scopes: [2, { spans: [2, 'bytes', 'repeated'] }, 'repeated'],
} as const;

/** The Collector puts a big-endian length before each request, which begins with field 1. */
const PREFIX_BYTES = 4;
const FIELD_1 = 0x0a;
const DEEPEST_VALUE = 16;
/** A span is field 2 of its scope, and begins with a trace id of 16 bytes and its own of 8. */
// eslint-disable-next-line no-control-regex -- the tags of protobuf
const SPAN_START = /^([\0-\x03][^]{3})?\n[^]*\x12[\x80-\xff]{0,3}[\0-\x7f]\n\x10[^]{16}\x12\x08/;

function hex(bytes: Uint8Array = new Uint8Array(0)): string {
  return bytes.some(Boolean)
    ? Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
    : '';
}

function valueOf(bytes: Uint8Array | undefined, depth: number): unknown {
  if (!bytes || depth > DEEPEST_VALUE) return undefined;
  const any = decode(ANY_VALUE, bytes);
  if (any.array) return (any.array.values ?? []).map((each) => valueOf(each, depth + 1));
  if (any.map) return attributesOf(any.map.values, depth + 1);
  if (any.int !== undefined)
    return Number.isSafeInteger(Number(any.int)) ? Number(any.int) : String(any.int);
  if (any.bool !== undefined) return any.bool !== 0;
  return any.string ?? any.double ?? (any.bytes && hex(any.bytes));
}

function attributesOf(list: readonly Message<typeof KEY_VALUE>[] = [], depth = 0): Fields {
  return Object.fromEntries(list.map(({ key = '', value }) => [key, valueOf(value, depth)]));
}

function spanOf(service: Service, span: Message<typeof SPAN>): OtlpSpan {
  const { name = '', kind = SpanKind.Unspecified, start = 0n, end = 0n, events = [] } = span;
  return {
    service,
    traceId: hex(span.traceId),
    id: hex(span.id),
    parentId: hex(span.parentId),
    name,
    kind,
    start,
    end,
    hasFailed: span.status?.code === STATUS_ERROR,
    attributes: attributesOf(span.attributes),
    events: events.map((event) => ({
      time: event.time ?? 0n,
      name: event.name ?? '',
      attributes: attributesOf(event.attributes),
    })),
  };
}

function addService(trees: SpanTrees, bytes: Uint8Array): void {
  const orSkip = (read: () => void): void => {
    try {
      read();
    } catch (error) {
      if (error !== MALFORMED) throw error;
      trees.draft.repairs.add('damagedPacket');
    }
  };
  orSkip(() => {
    const { resource, scopes = [] } = decode(RESOURCE_SPANS, bytes);
    const service = { attributes: attributesOf(resource?.attributes) };
    for (const span of scopes.flatMap(({ spans = [] }) => spans))
      orSkip(() => trees.add(spanOf(service, decode(SPAN, span))));
  });
}

async function readOtlp(chunks: AsyncIterable<Uint8Array>): Promise<Model> {
  const trees = new SpanTrees();
  let pending: Uint8Array[] = [];
  let [pendingBytes, neededBytes] = [0, 1];
  for await (const piece of chunks) {
    pending.push(piece);
    pendingBytes += piece.length;
    if (pendingBytes < neededBytes) continue;
    let bytes: Uint8Array = concatBytes(pending);
    for (neededBytes = 1; bytes.length >= neededBytes;) {
      const start = bytes[0] === FIELD_1 ? 0 : PREFIX_BYTES;
      const frame = start < bytes.length ? frameAt(bytes, start) : { from: start, to: start + 1 };
      if (!frame) {
        trees.draft.damaged('The file is damaged; only what came before the damage was read.');
        return trees.draft.finish();
      }
      if (frame.to - frame.from > MAX_VALUE_BYTES) throw tooLong('a batch of spans');
      if (frame.to > bytes.length) neededBytes = frame.to;
      else {
        addService(trees, bytes.subarray(frame.from, frame.to));
        bytes = bytes.subarray(frame.to);
      }
    }
    [pending, pendingBytes] = [[bytes], bytes.length];
  }
  if (pendingBytes > 0)
    trees.draft.cutShort('The file ends in a batch of spans; every whole one was read.');
  return trees.draft.finish();
}

export const otlpProtobuf: Importer = {
  matches(head) {
    if (head[0] !== FIELD_1 && head[PREFIX_BYTES] !== FIELD_1) return false;
    return SPAN_START.test(Array.from(head, (byte) => String.fromCharCode(byte)).join(''));
  },
  read: ({ chunks }) => readOtlp(chunks),
};
