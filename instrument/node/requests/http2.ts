/** Streams of `http2` sessions: a server's are requests, and a client's are calls to a peer. */
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { Between, Outcome, PeerKind } from '../../../core/format/vocabulary';
import { chores } from '../lifetime';
import { onResource } from '../loop/callbacks';
import type { Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { observeTicks, type TickResource } from '../loop/ticks';
import { BY_IO, BY_TASK } from '../loop/wakes';
import { type Address, Peer } from '../peers/peer';
import { endpointOf, ownerOf, peerOf, type StreamHandle } from '../peers/sockets';
import { listenerFamily } from '../probes/io';
import { meetServer, ServedRequest, type Server } from './requests';

type Announcement = [stream?: ServerHttp2Stream, headers?: IncomingHttpHeaders];

/** A session of Node's, or one of its streams. */
interface Owner {
  readonly session?: Owner;
  readonly server?: Server;
}

/** The session's public `socket` is a proxy that hides the handle. */
function handleOf(session: Owner | undefined): StreamHandle | undefined {
  const symbols = session ? Object.getOwnPropertySymbols(session) : [];
  const key = symbols.find(({ description }) => description === 'socket');
  return (session && key && Reflect.get(session, key)?._handle) ?? undefined;
}

/** The callbacks of a session or a stream. Calls share a connection without queuing for it. */
class Multiplexed extends Peer implements Scheduled {
  readonly canNest = true;
  request: ServedRequest | undefined;
  private known: Address | undefined;

  constructor(private readonly resource: object) {
    super();
  }

  address(): Address | undefined {
    if (this.known) return this.known;
    const owner = ownerOf<Owner>(this.resource);
    const handle = handleOf(owner?.session ?? owner);
    const address = handle && peerOf(handle).address();
    return (this.known = address && { ...address, channel: 0 });
  }

  enter(): void {
    const task = this.request?.task;
    step.lineage = undefined;
    if (task && !task.isOver) {
      step.wakes = BY_TASK;
      return beginStep(task, Between.Io);
    }
    step.wakes = this.address()?.kind === PeerKind.Network ? this.answer() : BY_IO;
    beginStep(listenerFamily(undefined, 'HTTP/2 stream').callback(), Between.Unknown);
  }
}

const streams = {
  /** One whose headers have yet to be handed to the program. */
  opening: undefined as Multiplexed | undefined,
  requests: new WeakMap<object, ServedRequest>(),
  areObserved: false,
};

/** Node 20 has no diagnostics channel for it, but every version emits `stream` in a tick. */
function announced({ args = [] }: TickResource): void {
  const { opening } = streams;
  if (opening === undefined) return;
  const [stream, headers] = args.slice(args[1] === 'stream' ? 2 : 1) as Announcement;
  if (stream?.constructor?.name !== 'ServerHttp2Stream' || !headers?.[':method']) return;

  const session = args[0] as Owner;
  const port = endpointOf(handleOf(session), 'getpeername').port ?? 0;
  const client = { server: session.server, port, descriptor: -1 };
  meetServer(client.server);
  opening.request = new ServedRequest(
    headers[':method'],
    headers[':path'] ?? '',
    stream,
    client,
  ).begin();
  streams.requests.set(stream, opening.request);
  streams.opening = undefined;
}

/** A listener for `close` would count towards the limit at which Node warns of a leak. */
function closed({ args = [] }: TickResource): void {
  const stream = args[0] as ServerHttp2Stream;
  const request = streams.requests.get(stream);
  if (!request) return;
  streams.requests.delete(stream);
  const status = Number(stream.sentHeaders?.[':status'] ?? 0);
  request.end(stream.aborted ? Outcome.Cancelled : Outcome.Done, status);
}

function created(resource: object): Multiplexed {
  // Only now, since every other kind of stream has such ticks too.
  if (!streams.areObserved) {
    observeTicks('emit', announced);
    observeTicks('emitStream', announced);
    observeTicks('emitCloseNT', closed);
    observeTicks('emitErrorCloseNT', closed);
  }
  streams.areObserved = true;
  const stream = (streams.opening = new Multiplexed(resource));
  stream.ask();
  return stream;
}

export function probeHttp2(): void {
  onResource(['HTTP2STREAM'], created);
  onResource(['HTTP2SESSION'], (resource: object) => new Multiplexed(resource));
  // The streams of a client are never announced.
  chores.push(() => (streams.opening = undefined));
}
