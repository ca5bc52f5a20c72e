/** What the page may fetch: the viewer's own files, and the traces that were offered to it. */
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, type ReadStream } from 'node:fs';
import { systemReason } from '../file-error';
import { installedPath } from '../install-paths';

const VIEWER_FILES = new Map([
  ['index.html', 'text/html; charset=utf-8'],
  ['boot.js', 'text/javascript; charset=utf-8'],
  ['viewer.js', 'text/javascript; charset=utf-8'],
  ['worker.js', 'text/javascript; charset=utf-8'],
  ['viewer.css', 'text/css; charset=utf-8'],
  ['export.html', 'text/plain; charset=utf-8'],
  ['icon.svg', 'image/svg+xml'],
]);
const BYTES = 'application/octet-stream';
const CHUNK_BYTES = 1 << 20;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data: blob:",
  "connect-src 'self'",
  "worker-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const HEADERS = {
  'Content-Security-Policy': POLICY,
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/** The path of a file, or a function that gives the bytes of the moment. */
type Offer = string | (() => Uint8Array<ArrayBuffer>);

const offers = new Map<string, Offer>();

/** Lets the page fetch `what`, and returns the URL for it. No URL ever holds a path. */
export function offer(what: Offer): string {
  const url = `traces/${randomUUID()}`;
  offers.set(url, what);
  return url;
}

/** The path of the file that was offered at `url`. */
export function offeredPath(url: string): string | undefined {
  const found = offers.get(url);
  return typeof found === 'string' ? found : undefined;
}

export function withdraw(url: string): void {
  offers.delete(url);
}

export function respond(body: BodyInit, type: string, status = 200): Response {
  return new Response(body, { status, headers: { ...HEADERS, 'Content-Type': type } });
}

export function refuse(status: number, reason: string): Response {
  return respond(reason, 'text/plain; charset=utf-8', status);
}

/** Answers a GET of `url`, which is relative to the page. */
export async function responseFor(url: string): Promise<Response> {
  const name = url || 'index.html';
  const type = VIEWER_FILES.get(name);
  const found = type ? installedPath('dist', 'viewer', name) : offers.get(url);
  if (!found) return refuse(404, 'There is no such page.');
  if (typeof found === 'function') return respond(found(), BYTES);
  const file = createReadStream(found, { highWaterMark: CHUNK_BYTES });
  try {
    await once(file, 'open');
  } catch (error) {
    return refuse(410, systemReason(error));
  }
  return respond(streamOf(file), type ?? BYTES);
}

/** Reads only as fast as the page does. `Readable.toWeb` in Node 18 would queue the whole file. */
function streamOf(file: ReadStream): ReadableStream<Uint8Array> {
  const chunks = file[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void file.destroy(),
  });
}
