const CHUNK_LENGTH = 1 << 18;

/** Many small strings as a few large pieces of UTF-8. */
export function* textChunks(parts: Iterable<string>): Iterable<Uint8Array> {
  const encoder = new TextEncoder();
  let text = '';
  for (const part of parts) {
    text += part;
    if (text.length < CHUNK_LENGTH) continue;
    yield encoder.encode(text);
    text = '';
  }
  yield encoder.encode(text);
}
