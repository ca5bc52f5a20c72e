/**
 * Each request to an HTTP server is a task, from its headers until its response and work are done.
 */
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { ActorKind, Between, Outcome } from '../../../core/format/vocabulary';
import { Author, siteOf } from '../code/sites';
import { chores, subscribe } from '../lifetime';
import { sourceOf } from '../loop/callback-names';
import { onResource, running, type Scheduled, scheduledFor } from '../loop/callbacks';
import { finishCallback } from '../loop/promises';
import { beginStep, step } from '../loop/steps';
import { Adopts, endTask, Family, Task } from '../loop/tasks';
import { type Nanoseconds, NO_TIME, now } from '../ring/stream';
import { type Emitter, IoCallback, listenerOf } from './io';
import { requestFamily } from './request-names';

interface Message {
  readonly request: IncomingMessage;
  readonly socket: Socket;
  readonly server: Server & { _handle?: object };
}

const PARSER = new Family('HTTP parser', undefined, true);

class Connection implements Scheduled {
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
  const family = requestFamily(request.method ?? '', request.url ?? '', () => {
    const listening = server._handle && scheduledFor(server._handle);
    const handler = listenerOf(server as Emitter, 'request');
    const sites = [
      handler && sourceOf(handler).site,
      listening instanceof IoCallback ? listening.site : undefined,
    ];
    const site = sites.find((candidate) => candidate?.own.author === Author.User);
    return site && siteOf(site.own);
  });
  const task = new Task(ActorKind.Request, family, 0, 0, Adopts.Any);
  task.pending++;
  const connection =
    running instanceof Connection && running.socket === socket ? running : connectionOf(socket);
  connection.requests.push(task);
  finishCallback(false);
  beginStep(task, Between.Unknown, 0, NO_TIME);
}

function letGo(task: Task | undefined, outcome: Outcome, time?: Nanoseconds): void {
  if (task && --task.pending === 0 && task !== step.task) endTask(task, time ?? now(), outcome);
}

function sweep(time: Nanoseconds): void {
  for (const [socket, { requests }] of connections) {
    if (!socket.destroyed) continue;
    connections.delete(socket);
    for (const task of requests.splice(0)) letGo(task, Outcome.Cancelled, time);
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
    letGo(connections.get(socket)?.requests.shift(), Outcome.Done),
  );
  chores.push(sweep);
}
