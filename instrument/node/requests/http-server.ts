/** Requests to `http` and `https` servers. A connection serves one after the other. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Between, Outcome, PeerKind } from '../../../core/format/vocabulary';
import { beforeStop, chores, subscribe } from '../lifetime';
import { onResource } from '../loop/callbacks';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { Family } from '../loop/tasks';
import { BY_IO, BY_TASK } from '../loop/wakes';
import { NamedPeer } from '../peers/peer';
import { endpointOf, type StreamHandle } from '../peers/sockets';
import { NO_TIME } from '../ring/stream';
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

  constructor(readonly socket: ServerSocket) {
    this.server = socket.server;
    this.port = endpointOf(socket._handle, 'getpeername').port ?? 0;
    this.descriptor = socket._handle?.fd ?? -1;
    meetServer(this.server);
  }

  enter(): void {
    const task = this.requests.at(-1)?.task;
    step.lineage = undefined;
    step.wakes = task ? BY_TASK : BY_IO;
    if (!task) return beginStep(PARSER.callback(), Between.Unknown);
    // More of the body has come. That is what the request waited for, unless it is known better.
    if (task !== step.task && !task.isWaitKnown) {
      new NamedPeer({ kind: PeerKind.Client, name: '', channel: this.port }).write(
        task,
        NO_TIME,
        0,
      );
    }
    beginStep(task, Between.Io);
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

const connections = new Map<Socket, Connection>();

function connectionOf(socket: ServerSocket): Connection {
  let connection = connections.get(socket);
  if (!connection) connections.set(socket, (connection = new Connection(socket)));
  return connection;
}

function started({ request, socket }: Message): void {
  const connection =
    running instanceof Connection && running.socket === socket ? running : connectionOf(socket);
  connection.requests.push(
    new ServedRequest(request.method ?? '', request.url ?? '', request, connection),
  );
}

function finished({ socket, response }: Message): void {
  connections.get(socket)?.requests.shift()?.end(Outcome.Done, response.statusCode);
}

function sweep(): void {
  for (const [socket, connection] of connections) {
    for (const request of connection.requests) request.lookForRoute();
    if (!socket.destroyed) continue;
    connections.delete(socket);
    connection.close();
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

export function probeHttpServers(): void {
  onResource(['HTTPINCOMINGMESSAGE'], describeConnection);
  // Its callbacks are always inside those of the socket.
  onResource(['HTTPCLIENTREQUEST'], () => null);
  subscribe('http.server.request.start', started);
  subscribe('http.server.response.finish', finished);
  chores.push(sweep);
  beforeStop.push(sweep);
}
