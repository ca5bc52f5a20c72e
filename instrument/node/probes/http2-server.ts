/** Requests to `http2` servers. Each is a stream of a session. */
import type { IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { Between, Outcome } from '../../../core/format/vocabulary';
import { chores } from '../lifetime';
import { onResource } from '../loop/callbacks';
import type { Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import type { Task } from '../loop/tasks';
import { observeTicks, type TickResource } from '../loop/ticks';
import { NO_TIME } from '../ring/stream';
import { listenerFamily } from './io';
import { beginRequest, endResponse, type Server } from './requests';

type Announcement = [stream?: ServerHttp2Stream, headers?: IncomingHttpHeaders];

class Stream implements Scheduled {
  readonly canNest = true;
  request: Task | undefined;

  enter(): void {
    const { request } = this;
    step.wakes = Between.Io;
    step.lineage = undefined;
    if (request && !request.isOver) beginStep(request, Between.Io, 0, NO_TIME);
    else
      beginStep(listenerFamily(undefined, 'HTTP/2 stream').callback(), Between.Unknown, 0, NO_TIME);
  }
}

/** A stream whose headers have yet to be handed to the program. */
let opening: Stream | undefined;
const requests = new WeakMap<object, Task>();

/** Node 20 has no diagnostics channel for it, but every version emits `stream` in a tick. */
function announced({ args = [] }: TickResource): void {
  if (opening === undefined) return;
  const [stream, headers] = args.slice(args[1] === 'stream' ? 2 : 1) as Announcement;
  if (stream?.constructor?.name !== 'ServerHttp2Stream' || !headers?.[':method']) return;

  const { server } = args[0] as { server?: Server };
  const request = (opening.request = beginRequest(
    headers[':method'],
    headers[':path'] ?? '',
    server,
  ));
  opening = undefined;
  requests.set(stream, request);
}

/** A listener for `close` would count towards the limit at which Node warns of a leak. */
function closed({ args = [] }: TickResource): void {
  const stream = args[0] as ServerHttp2Stream;
  const request = requests.get(stream);
  if (!request) return;
  requests.delete(stream);
  endResponse(request, stream.aborted ? Outcome.Cancelled : Outcome.Done);
}

let isObserving = false;

function created(): Stream {
  // Only now, since every other kind of stream has such ticks too.
  if (!isObserving) {
    observeTicks('emit', announced);
    observeTicks('emitStream', announced);
    observeTicks('emitCloseNT', closed);
    observeTicks('emitErrorCloseNT', closed);
  }
  isObserving = true;
  return (opening = new Stream());
}

export function probeHttp2Servers(): void {
  onResource(['HTTP2STREAM'], created);
  // The streams of a client are never announced.
  chores.push(() => (opening = undefined));
}
