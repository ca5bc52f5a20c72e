/** Downloads one large file, through the proxy that the environment names, from where it left off. */
import { once } from 'node:events';
import { createWriteStream, statSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { pipeline } from 'node:stream/promises';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { systemReason } from '../../file-error';

const SILENCE_MS = 20_000;
const MOST_REDIRECTS = 10;
const MOST_TRIES = 5;
/** Several times the size of any Electron. A mirror that never stops must not fill the disk. */
const MOST_BYTES = 1 << 30;
const PARTIAL_CONTENT = 206;
const NOTHING_LEFT = 416;

export interface Watcher {
  onStart(what: string): void;
  /** `total` is undefined if the server does not tell it. */
  onProgress(bytes: number, total: number | undefined): void;
}

/** Its message says what the network did, and holds no password from an address. */
export class DownloadError extends Error {}

export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

function whoAnswers(url: URL): string {
  const proxy = getProxyForUrl(url.href);
  return URL.canParse(proxy) ? `${url.host}, through the proxy ${new URL(proxy).host}` : url.host;
}

async function ask(url: URL, from: number, signal: AbortSignal): Promise<http.IncomingMessage> {
  const isSecure = url.protocol === 'https:';
  const proxy = getProxyForUrl(url.href);
  const Agent = isSecure ? HttpsProxyAgent : HttpProxyAgent;
  const agent = proxy ? new Agent(proxy, { signal }) : false;
  const headers = { 'User-Agent': 'weft', ...(from > 0 && { Range: `bytes=${from}-` }) };
  const request = (isSecure ? https : http).get(url, { agent, headers, signal });
  const [response] = await once(request, 'response', { signal }).finally(() => {
    // From here on, the body's stream reports any error.
    request.on('error', () => {});
  });
  return response as http.IncomingMessage;
}

async function save(
  response: http.IncomingMessage,
  path: string,
  onProgress: Watcher['onProgress'],
): Promise<void> {
  // A server may ignore the range, and send everything.
  const isRest = response.statusCode === PARTIAL_CONTENT;
  let bytes = isRest ? sizeOf(path) : 0;
  const total = bytes + Number(response.headers['content-length']) || undefined;
  await pipeline(
    response,
    async function* count(pieces: AsyncIterable<Buffer>) {
      for await (const piece of pieces) {
        if ((bytes += piece.length) > MOST_BYTES) throw new Error('it sends far too much');
        onProgress(bytes, total);
        yield piece;
      }
    },
    createWriteStream(path, { flags: isRest ? 'a' : 'w' }),
  );
}

async function tryOnce(first: URL, path: string, watcher: Watcher): Promise<void> {
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), SILENCE_MS);
  let url = first;
  try {
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const response = await ask(url, sizeOf(path), silence.signal);
      const { statusCode: status = 0, statusMessage, headers } = response;
      if (status === 200 || status === PARTIAL_CONTENT) {
        return await save(response, path, (bytes, total) => {
          timer.refresh();
          watcher.onProgress(bytes, total);
        });
      }
      response.destroy();
      if (status === NOTHING_LEFT) return;
      if (status >= 400 || !headers.location) throw new Error(`${status} ${statusMessage}`);
      url = new URL(headers.location, url);
    }
    throw new Error('too many redirections');
  } catch (error) {
    const { syscall, code, errors } = error as NodeJS.ErrnoException & Partial<AggregateError>;
    // The disk's errors are not the network's.
    if (syscall === 'open' || code === 'ENOSPC' || code === 'EDQUOT') throw error;
    let reason =
      code === 'ECONNRESET' ? 'the connection broke' : systemReason(errors?.[0] ?? error);
    if (syscall === 'getaddrinfo') reason = 'the name is not known; is there a network?';
    if (silence.signal.aborted) reason = `no answer for ${SILENCE_MS / 1000} seconds`;
    throw new DownloadError(`${whoAnswers(url)}: ${reason}`);
  } finally {
    clearTimeout(timer);
  }
}

/** Adds to `path` what it lacks. A broken connection is made again, as long as each one adds some. */
export async function download(url: URL, path: string, watcher: Watcher): Promise<void> {
  for (let tries = 1; ; tries++) {
    const before = sizeOf(path);
    try {
      return await tryOnce(url, path, watcher);
    } catch (error) {
      const mayHelp = error instanceof DownloadError && sizeOf(path) > before;
      if (!mayHelp || tries === MOST_TRIES) throw error;
    }
  }
}
