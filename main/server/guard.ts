/** Who may talk to the server. It can start commands, so a request must prove itself three ways. */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';

// Any port, because an SSH tunnel may end on another one than the server's.
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

export function newSecret(): string {
  return randomBytes(16).toString('hex');
}

export function isSecret(given: string, secret: string): boolean {
  const bytes = Buffer.from(given);
  return bytes.length === secret.length && timingSafeEqual(bytes, Buffer.from(secret));
}

/** Why a request is not from Weft's own page, if it is not. */
export function foreignness({ host = '', origin }: IncomingHttpHeaders): string | undefined {
  // A site that points its own name at 127.0.0.1 still sends that name.
  if (!LOOPBACK_HOST.test(host)) return 'Weft answers only to localhost.';
  if (origin !== undefined && origin !== `http://${host}`) return 'Weft answers only its own page.';
  return undefined;
}
