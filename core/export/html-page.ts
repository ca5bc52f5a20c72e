/** One web page that holds the viewer and the traces, and opens anywhere with nothing installed. */
import { Gzip } from 'fflate';
import { isGzip } from '../import/bytes/gunzip';
import type { TraceSource } from '../import/open-trace';
import { baseName } from '../model/names';

const FASTEST = 1;
const ARGUMENTS_PER_CALL = 1 << 13;

/**
 * `viewer` is the build's dist/viewer/export.html, which leaves its body open. The traces follow as
 * they are, gzipped and in base64, so nothing in them can be read as markup.
 */
export async function* htmlPage(
  viewer: TraceSource,
  traces: readonly TraceSource[],
  onProgress?: (bytesRead: number) => void,
): AsyncIterable<Uint8Array> {
  const encoder = new TextEncoder();
  let bytesRead = 0;
  const count = (length: number) => {
    bytesRead += length;
    onProgress?.(bytesRead);
  };
  yield* viewer.chunks();
  for (const trace of traces) {
    // The folder would tell the page's readers about the machine that it came from.
    const name = baseName(trace.name);
    yield encoder.encode(`<div hidden data-trace="${encodeURIComponent(name)}">\n`);
    for await (const bytes of gzipped(trace.chunks(), count)) {
      yield encoder.encode(`<script type="application/gzip">${base64(bytes)}</script>\n`);
    }
    yield encoder.encode('</div>\n');
  }
  yield encoder.encode('</body></html>\n');
}

async function* gzipped(
  chunks: AsyncIterable<Uint8Array>,
  count: (length: number) => void,
): AsyncIterable<Uint8Array> {
  const ready: Uint8Array[] = [];
  const gzip = new Gzip({ level: FASTEST, mtime: 0 }, (bytes) => ready.push(bytes));
  let alreadyGzipped: boolean | undefined;
  for await (const bytes of chunks) {
    alreadyGzipped ??= isGzip(bytes);
    if (alreadyGzipped) ready.push(bytes);
    else gzip.push(bytes);
    count(bytes.length);
    yield* ready.splice(0);
  }
  if (!alreadyGzipped) gzip.push(new Uint8Array(), true);
  yield* ready;
}

function base64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += ARGUMENTS_PER_CALL) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + ARGUMENTS_PER_CALL));
  }
  return btoa(text);
}
