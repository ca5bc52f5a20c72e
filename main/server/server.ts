/** Serves the viewer to a browser, on loopback only, under a path that holds a secret token. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { messageOf, UserError } from '../../core/user-error';
import type { HostCalls } from '../../renderer/host';
import { dispatch, HOST_SIGNATURES } from '../host/calls';
import { refuse, respond, responseFor } from '../host/responses';
import { foreignness, isSecret, newSecret } from './guard';

const MAX_CALL_BYTES = 1 << 20;
const NO_TOKEN = 'Open the whole address that weft printed: it ends in a token.';

export interface ViewerServer {
  readonly url: string;
  /** Leads to `url` once. It is for a browser's command line, which other users can read. */
  readonly singleUseUrl: string;
  close(): void;
}

export async function serveViewer(host: HostCalls, port = 0): Promise<ViewerServer> {
  const token = newSecret();
  const ticket = newSecret();
  let ticketUsed = false;

  async function answer(request: IncomingMessage): Promise<Response> {
    const reason = foreignness(request.headers);
    if (reason) return refuse(403, reason);
    const [, secret = '', slash, rest] = /^\/(\w+)(\/?)([^?]*)/.exec(request.url ?? '') ?? [];
    if (!ticketUsed && isSecret(secret, ticket)) {
      ticketUsed = true;
      return redirect(`/${token}/`);
    }
    if (!isSecret(secret, token)) return refuse(403, NO_TOKEN);
    if (!slash) return redirect(`/${token}/`);
    if (request.method === 'GET') return responseFor(rest);
    if (request.method === 'POST' && rest.startsWith('calls/')) {
      return answerCall(host, rest.slice('calls/'.length), request);
    }
    return refuse(405, 'Weft does not take this kind of request.');
  }

  const server = createServer((request, reply) => {
    answer(request)
      .catch((error: unknown) => refuse(500, messageOf(error)))
      .then((response) => send(response, reply))
      // The page left or cancelled while its answer was on the way.
      .catch(() => reply.destroy());
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch(
    (error: NodeJS.ErrnoException) => {
      const cause = error.code === 'EADDRINUSE' ? 'it is in use' : error.message;
      throw new UserError(`cannot listen on port ${port}: ${cause}; choose another with --port`);
    },
  );

  // Node loads its fetch classes on first use, which is better done while the browser starts.
  setImmediate(() => void refuse(200, '').text());

  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url: `${origin}/${token}/`,
    singleUseUrl: `${origin}/${ticket}/`,
    close: () => server.close().closeAllConnections(),
  };
}

function redirect(path: string): Response {
  return new Response(null, { status: 303, headers: { Location: path } });
}

async function answerCall(
  host: HostCalls,
  name: string,
  request: IncomingMessage,
): Promise<Response> {
  // Unlike the types that a form can send, JSON needs a preflight, which is never granted.
  if (request.headers['content-type'] !== 'application/json') return refuse(415, 'Send JSON.');
  const length = Number(request.headers['content-length']);
  if (!(length <= MAX_CALL_BYTES)) return refuse(413, 'The call is too long.');
  const args = await json(request).catch(() => undefined);
  const reply = await dispatch(host, HOST_SIGNATURES, name, args);
  return respond(JSON.stringify(reply), 'application/json');
}

async function send(response: Response, reply: ServerResponse): Promise<void> {
  response.headers.forEach((value, name) => reply.setHeader(name, value));
  reply.statusCode = response.status;
  await pipeline((response.body as AsyncIterable<Uint8Array> | null) ?? [], reply);
}
