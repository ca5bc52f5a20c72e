/** Streams of `http2` sessions: a server's are requests, and a client's are calls to a peer. */
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { Between, Outcome, PeerKind } from '../../../core/format/vocabulary';
import { loadedBuiltin } from '../builtins';
import { afterPause, following } from '../following';
import { beforeStop, chores, subscribe } from '../lifetime';
import { onResource } from '../loop/callbacks';
import type { Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { observeTicks, type TickResource } from '../loop/ticks';
import { BY_IO, BY_TASK } from '../loop/wakes';
import { type Address, Peer } from '../peers/peer';
import { endpointOf, ownerOf, peerOf, type StreamHandle } from '../peers/sockets';
import { listenerFamily } from '../probes/io';
import { type Nanoseconds, warn } from '../ring/stream';
import { meetServer, ServedRequest, type Server } from './requests';

type Announcement = [stream?: ServerHttp2Stream, headers?: IncomingHttpHeaders];

interface Published {
  readonly stream: ServerHttp2Stream;
  readonly headers: IncomingHttpHeaders;
}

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
  requests: new Map<ServerHttp2Stream, ServedRequest>(),
  areObserved: false,
  areServed: false,
};

/** Node 20 has no diagnostics channel for it, but every version emits `stream` in a tick. */
function announced({ args = [] }: TickResource): void {
  const { opening } = streams;
  if (opening === undefined) return;
  const [stream, headers] = args.slice(args[1] === 'stream' ? 2 : 1) as Announcement;
  if (stream?.constructor?.name !== 'ServerHttp2Stream' || !headers?.[':method']) return;

  opening.request = begin(stream, headers);
  streams.opening = undefined;
}

function begin(stream: ServerHttp2Stream, headers: IncomingHttpHeaders): ServedRequest {
  const session = stream.session as Owner | undefined;
  const port = endpointOf(handleOf(session), 'getpeername').port ?? 0;
  const client = { server: session?.server, port, descriptor: -1 };
  meetServer(client.server);
  const request = new ServedRequest(
    headers[':method'] ?? '',
    headers[':path'] ?? '',
    stream,
    client,
  );
  streams.requests.set(stream, request);
  streams.areServed = true;
  return request.begin();
}

function end(stream: ServerHttp2Stream, outcome: Outcome): void {
  const request = streams.requests.get(stream);
  streams.requests.delete(stream);
  request?.end(outcome, Number(stream.sentHeaders?.[':status'] ?? 0));
}

const outcomeOf = ({ aborted }: ServerHttp2Stream): Outcome =>
  aborted ? Outcome.Cancelled : Outcome.Done;

/** A listener for `close` would count towards the limit at which Node warns of a leak. */
function closed({ args = [] }: TickResource): void {
  const stream = args[0] as ServerHttp2Stream;
  if (streams.requests.has(stream)) end(stream, outcomeOf(stream));
}

const MAY_HAVE_CHANNELS = Number.parseInt(process.versions.node) >= 22;

/** In a pause no tick is seen, but the later releases of Node 22 and 24 have channels. */
function probePausedStreams(): void {
  let hasChannels = false;
  subscribe('http2.server.stream.start', ({ stream, headers }: Published) => {
    hasChannels = true;
    if (!following.isOn) begin(stream, headers);
  });
  subscribe('http2.server.stream.close', ({ stream }: Published) => {
    if (streams.requests.get(stream)?.task.isLost) end(stream, outcomeOf(stream));
  });
  const warnIfBlind = (): void => {
    const mayServe =
      streams.areServed || (!MAY_HAVE_CHANNELS && loadedBuiltin('http2') !== undefined);
    if (following.pauses === 0 || hasChannels || !mayServe) return;
    warn(
      'On this Node, the light level counts the HTTP/2 requests of a server only while it follows them.',
    );
  };
  chores.push(warnIfBlind);
  beforeStop.push(warnIfBlind);
  afterPause.push(() => {
    for (const stream of hasChannels ? [] : streams.requests.keys()) end(stream, Outcome.Lost);
  });
}

function sweep(time: Nanoseconds): void {
  // The streams of a client are never announced.
  streams.opening = undefined;
  for (const [stream, request] of streams.requests) {
    if (stream.destroyed) end(stream, Outcome.Lost);
    else request.lookAt(time);
  }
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
  probePausedStreams();
  chores.push(sweep);
}
