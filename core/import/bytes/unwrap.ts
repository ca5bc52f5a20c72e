/** Undoes what saving did to a file: gzip, UTF-16 and a byte-order mark. */
import { concatBytes } from '../../format/chunks';
import { UserError } from '../../user-error';
import type { Input } from '../importer';
import { gunzip, isGzip, type OnDamage } from './gunzip';
import { UnpackBudget } from './unpack-budget';

export const HEAD_BYTES = 1 << 16;
/** A server or a mail program may compress a file that already was. */
const MAX_GZIP_LAYERS = 3;

async function peek(chunks: AsyncIterable<Uint8Array>, skip = 0): Promise<Input> {
  const rest = chunks[Symbol.asyncIterator]();
  const parts: Uint8Array[] = [];
  for (let length = 0; length < HEAD_BYTES;) {
    const next = await rest.next();
    if (next.done) break;
    parts.push(next.value);
    length += next.value.length;
  }
  const head = concatBytes(parts).subarray(skip);
  async function* all(): AsyncIterable<Uint8Array> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return { head, chunks: all() };
}

/** Without a byte-order mark, the zero halves of the first two characters give UTF-16 away. */
function utf16Of([a, b, c, d]: Uint8Array): string | undefined {
  if ((a === 0xff && b === 0xfe && (c || d) !== 0) || (a && b === 0 && c && d === 0)) {
    // A Perfetto trace may begin with two empty packets.
    return a === 0x0a && c === 0x0a ? undefined : 'utf-16le';
  }
  return (a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d) ? 'utf-16be' : undefined;
}

async function* toUtf8({ chunks }: Input, encoding: string): AsyncIterable<Uint8Array> {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  for await (const bytes of chunks) yield encoder.encode(decoder.decode(bytes, { stream: true }));
}

export async function unwrap(
  chunks: AsyncIterable<Uint8Array>,
  onDamage: OnDamage,
): Promise<Input> {
  const budget = new UnpackBudget();
  let input = await peek(chunks);
  for (let layer = 0; isGzip(input.head); layer++) {
    if (layer === MAX_GZIP_LAYERS) {
      throw new UserError(`it is gzipped more than ${MAX_GZIP_LAYERS} times over; unpack it first`);
    }
    const packed = layer === 0 ? budget.counting(input.chunks) : input.chunks;
    input = await peek(gunzip(packed, budget, onDamage));
  }
  const encoding = utf16Of(input.head);
  if (encoding) input = await peek(toUtf8(input, encoding));
  const [a, b, c] = input.head;
  return a === 0xef && b === 0xbb && c === 0xbf ? peek(input.chunks, 3) : input;
}
