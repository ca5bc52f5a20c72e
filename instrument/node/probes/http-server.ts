/** Requests to `http` and `https` servers. A connection serves one after the other. */
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Between, Outcome } from '../../../core/format/vocabulary';
import { chores, subscribe } from '../lifetime';
import { onResource } from '../loop/callbacks';
import { running, type Scheduled } from '../loop/running';
import { beginStep, step } from '../loop/steps';
import { Family, type Task } from '../loop/tasks';
import { type Nanoseconds, NO_TIME } from '../ring/stream';
import { beginRequest, endResponse, type Server } from './requests';

interface Message {
  readonly request: IncomingMessage;
  readonly socket: Socket;
  readonly server: Server;
}

const PARSER = new Family('HTTP parser', undefined, true);

class Connection implements Scheduled {
  readonly canNest = true;
  /** Those whose responses are not finished, oldest first. */
  readonly requests: Task[] = [];

  constructor(readonly socket: Socket) {}

  enter(): void {
    const { requests } = this;
    step.wakes = Between.Io;
    step.lineage = undefined;
    if (requests.length === 0) beginStep(PARSER.callback(), Between.Unknown, 0, NO_TIME);
    else beginStep(requests[requests.length - 1], Between.Io, 0, NO_TIME);
  }
}

const connections = new Map<Socket, Connection>();

function connectionOf(socket: Socket): Connection {
  let connection = connections.get(socket);
  if (!connection) connections.set(socket, (connection = new Connection(socket)));
  return connection;
}

function started({ request, socket, server }: Message): void {
  const connection =
    running instanceof Connection && running.socket === socket ? running : connectionOf(socket);
  connection.requests.push(beginRequest(request.method ?? '', request.url ?? '', server));
}

function sweep(time: Nanoseconds): void {
  for (const [socket, { requests }] of connections) {
    if (!socket.destroyed) continue;
    connections.delete(socket);
    for (const task of requests.splice(0)) endResponse(task, Outcome.Cancelled, time);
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
  subscribe('http.server.response.finish', ({ socket }: Message) =>
    endResponse(connections.get(socket)?.requests.shift(), Outcome.Done),
  );
  chores.push(sweep);
}
