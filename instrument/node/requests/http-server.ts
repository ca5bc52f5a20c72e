/** Requests to `http` and `https` servers. A connection serves one after the other. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { INFERRED } from '../../../core/format/events';
import { Between, Outcome, PeerKind } from '../../../core/format/vocabulary';
import { activeHandles } from '../active-handles';
import { beforeStop, chores, subscribe } from '../lifetime';
import { onResource } from '../loop/callbacks';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { Family, type Task } from '../loop/tasks';
import { BY_TASK } from '../loop/wakes';
import { NamedPeer } from '../peers/peer';
import { endpointOf, onClientGone, type StreamHandle } from '../peers/sockets';
import { NO_TIME, now } from '../ring/stream';
import { type Client, meetServer, ServedRequest, type Server } from './requests';

type ServerSocket = Socket & {
  readonly server?: Server;
  readonly _handle?: StreamHandle;
  /** The response that is being written. */
  readonly _httpMessage?: ServerResponse | null;
};

interface Message {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly socket: ServerSocket;
}

const PARSER = new Family('HTTP parser', undefined, true);

class Connection implements Scheduled, Client {
  readonly canNest = true;
  /** Those whose responses are not finished, oldest first. */
  readonly requests: ServedRequest[] = [];
  readonly server: Server | undefined;
  readonly port: number;
  readonly descriptor: number;
  private wasHeldUp = false;

  constructor(readonly socket: ServerSocket) {
    this.server = socket.server;
    this.port = endpointOf(socket._handle, 'getpeername').port ?? 0;
    this.descriptor = socket._handle?.fd ?? -1;
    meetServer(this.server);
  }

  enter(): void {
    const request = this.requests.at(-1);
    step.lineage = undefined;
    step.wakes = BY_TASK;
    if (!request || request.task.isLost || (request.message as IncomingMessage).complete) {
      return beginStep(PARSER.callback(), Between.Unknown);
    }
    this.blameClient(request.task, 0);
    beginStep(request.task, Between.Io);
  }

  /** In case the client never sends the rest of its body, or never reads the response. */
  lookAtClient(): void {
    const request = this.requests.at(0);
    const message = request?.message as IncomingMessage | undefined;
    const isOwedBody = message?.complete === false && message.readableFlowing === true;
    const isHeldUp = isOwedBody || this.socket.writableNeedDrain;
    if (request && isHeldUp && this.wasHeldUp) this.blameClient(request.task, INFERRED);
    this.wasHeldUp = isHeldUp;
  }

  private blameClient(task: Task, accuracy: number): void {
    if (task === step.task || task.isWaitKnown || task.isLost) return;
    task.isWaitKnown = true;
    new NamedPeer({ kind: PeerKind.Client, name: '', channel: this.port }).write(
      task,
      NO_TIME,
      accuracy,
    );
  }

  /** Ends the requests of a client that has gone. */
  close(): void {
    const response = this.socket._httpMessage;
    let status = response?.headersSent ? response.statusCode : 0;
    for (const request of this.requests.splice(0)) {
      request.end(Outcome.Cancelled, status);
      status = 0;
    }
  }
}

const connections = new Map<object, Connection>();

function connectionOf(socket: ServerSocket): Connection {
  let connection = connections.get(socket);
  if (!connection) connections.set(socket, (connection = new Connection(socket)));
  return connection;
}

function started({ request, socket }: Message): void {
  const connection =
    running instanceof Connection && running.socket === socket ? running : connectionOf(socket);
  connection.requests.push(
    new ServedRequest(request.method ?? '', request.url ?? '', request, connection).begin(),
  );
}

function finished({ socket, response }: Message): void {
  const requests = connections.get(socket)?.requests;
  // `shift` is a call into V8's C++.
  const oldest = requests?.length === 1 ? requests.pop() : requests?.shift();
  // See `expressRoute` for why this is no plain read.
  oldest?.end(Outcome.Done, Reflect.get(response, 'statusCode'));
}

function closed(socket: object): void {
  connections.get(socket)?.close();
  connections.delete(socket);
}

function sweep(): void {
  const time = now();
  for (const connection of connections.values()) {
    const { socket } = connection;
    for (const request of connection.requests) request.lookAt(time);
    if (socket.destroyed) closed(socket);
    else connection.lookAtClient();
  }
}

export function describeConnection(resource: {
  type?: string;
  socket?: Socket;
}): Scheduled | undefined {
  return resource.type === 'HTTPINCOMINGMESSAGE' && resource.socket
    ? connectionOf(resource.socket)
    : undefined;
}

/** After an attach: the requests that were open then, and still are a moment later. */
export function probeFoundRequests(): void {
  let hasLooked = false;
  chores.push(() => {
    for (const socket of hasLooked ? [] : activeHandles<ServerSocket>()) {
      const request = socket.server && socket._httpMessage?.req;
      const connection = request && connectionOf(socket);
      if (!connection || connection.requests.length > 0) continue;
      // Express's routers rewrite `url`.
      const url = (request as { originalUrl?: string }).originalUrl ?? request.url ?? '';
      connection.requests.push(
        new ServedRequest(request.method ?? '', url, request, connection).beginLate(),
      );
    }
    hasLooked = true;
  });
}

export function probeHttpServers(): void {
  onResource(['HTTPINCOMINGMESSAGE'], describeConnection);
  // Its callbacks are always inside those of the socket.
  onResource(['HTTPCLIENTREQUEST'], () => null);
  subscribe('http.server.request.start', started);
  subscribe('http.server.response.finish', finished);
  onClientGone.push(closed);
  chores.push(sweep);
  beforeStop.push(sweep);
}
