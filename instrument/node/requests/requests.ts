/** A request to a server is a task, from its headers until its response and its work are done. */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorFlag, ActorKind, Between, Outcome } from '../../../core/format/vocabulary';
import { Budget } from '../code/capture';
import { type Site, siteOf, stackId } from '../code/sites';
import { following } from '../following';
import { cutStretch } from '../light/stretches';
import { type Callback, sourceOf } from '../loop/callback-names';
import { scheduledFor } from '../loop/callbacks';
import { finishCallback } from '../loop/promises';
import { beginStep, step, workingFor } from '../loop/steps';
import { Adopts, endTask, isFinished, Task, taskId, writeWake } from '../loop/tasks';
import { isUsers } from '../loop/user-awaits';
import { BY_TASK } from '../loop/wakes';
import { writeCalls } from '../peers/callback-calls';
import { type Emitter, IoCallback, listenerOf } from '../probes/io';
import {
  type Nanoseconds,
  NO_TIME,
  now,
  NS_PER_MS,
  text,
  transport,
  write,
  writeValue,
} from '../ring/stream';
import { expressRoute } from './express';
import { fastifyRoute } from './fastify';
import { koaRoute, probeLoadedKoa } from './koa';
import { requestFamily, routeFamily } from './request-names';
import type { Arrived } from './route';

export type Server = Emitter & { readonly _handle?: object };

/** The connection that a request came on. */
export interface Client {
  readonly server: Server | undefined;
  readonly port: number;
  /** Of its socket, if all that reaches that is this request. Otherwise negative. */
  readonly descriptor: number;
}

/** Asking the system when a request arrived takes about a microsecond. A pause asks more seldom. */
const arrivalBudget = new Budget(2000, 2000);
/** A delay that people notice. */
const SLOW = 100 * NS_PER_MS;
/** Is told of each request that has taken that long. */
export const slowRequests = {
  notice: (_beganAt: Nanoseconds, _time: Nanoseconds, _wasFollowed: boolean): void => {},
};
const servers = new WeakSet<Server>();

function usersSiteOf(handler: Callback | undefined): Site | undefined {
  const site = typeof handler === 'function' ? sourceOf(handler).site : undefined;
  return isUsers(site) ? site : undefined;
}

/** Where the user's handler is, or else where the user made the server listen. */
function siteOfServer(server: Server | undefined): Site | undefined {
  const listening = server?._handle && scheduledFor(server._handle);
  const handler = usersSiteOf(listenerOf(server, 'request') ?? listenerOf(server, 'stream'));
  const site = handler ?? (listening instanceof IoCallback ? listening.site : undefined);
  return site && isUsers(site) ? siteOf(site.own) : undefined;
}

/** Called when a connection is first seen. */
export function meetServer(server: Server | undefined): void {
  if (!server || servers.has(server)) return;
  servers.add(server);
  probeLoadedKoa();
}

function arrivalAt({ descriptor }: Client, time: Nanoseconds): Nanoseconds {
  const silence =
    descriptor >= 0 && arrivalBudget.take(following.isOn ? 1 : 8)
      ? transport.silenceOf?.(descriptor)
      : -1;
  return silence !== undefined && silence >= 0 ? time - silence : NO_TIME;
}

export class ServedRequest implements Arrived {
  readonly task: Task;
  readonly listener: Callback | undefined;
  private template: string | undefined;
  private beganAt: Nanoseconds = NO_TIME;
  /** Infinity once it has been found slow. */
  private slowFrom: Nanoseconds = Infinity;

  constructor(
    readonly method: string,
    readonly url: string,
    readonly message: object,
    private readonly client: Client,
  ) {
    const { server } = client;
    this.listener = listenerOf(server, 'request');
    const family = requestFamily(method, url, siteOfServer, server);
    this.task = new Task(ActorKind.Request, family, 0, 0, Adopts.Any);
    this.task.pending++;
  }

  /** The rest of the running callback is the first step of the request. */
  begin(): this {
    const { task, client } = this;
    const time = following.isOn ? this.beginStep() : this.beginUnfollowed();
    this.beganAt = time;
    const arrivedAt = arrivalAt(client, time);
    this.slowFrom = (arrivedAt === NO_TIME ? time : arrivedAt) + SLOW;
    writeValue(time, EventKind.Request, task.id, task.family.nameId, client.port, arrivedAt);
    return this;
  }

  private beginStep(): Nanoseconds {
    finishCallback(false);
    beginStep(this.task, Between.Unknown);
    step.wakes = BY_TASK;
    return step.beganAt;
  }

  private beginUnfollowed(): Nanoseconds {
    const time = now();
    cutStretch(time);
    this.task.pauses = -1;
    taskId(this.task, time);
    return time;
  }

  /** Called now and then while it is open, and at its end. */
  lookAt(time: Nanoseconds): void {
    this.lookForRoute(time);
    if (time < this.slowFrom) return;
    slowRequests.notice(this.slowFrom - SLOW, time, !this.task.isLost);
    this.slowFrom = Infinity;
  }

  /** For one that is older than the recording, and counts from now. */
  beginLate(): this {
    const { task, client } = this;
    const time = now();
    task.flags = ActorFlag.Existing;
    write(time, EventKind.Suspend, taskId(task, time));
    writeValue(
      time,
      EventKind.Request | INFERRED,
      task.id,
      task.family.nameId,
      client.port,
      NO_TIME,
    );
    this.lookForRoute(time);
    return this;
  }

  /** A framework may choose the route at any time, and pass the request on to another. */
  private lookForRoute(time: Nanoseconds): void {
    const route = expressRoute(this) ?? fastifyRoute(this) ?? koaRoute(this);
    if (!route || route.template === this.template) return;
    this.template = route.template;
    const { task } = this;
    const site = usersSiteOf(route.handler);
    task.family = routeFamily(this.method, route.template, site);
    const name = (task.family.nameId ||= text(task.family.name));
    write(time, EventKind.Route, task.id, name, stackId(site));
    write(time, EventKind.Rename, task.id, name, stackId(site));
  }

  /** The response is over. The task ends with it, unless it has more work to do. */
  end(outcome: Outcome, status: number): void {
    const { task } = this;
    const time = now();
    this.lookAt(time);
    if (task.isLost) return this.endUnfollowed(time, outcome, status);
    const ender = workingFor();
    const isOwn = task === step.task;
    // A handler in the style of callbacks has awaited nothing, but was waiting for this answer.
    if (!isOwn && outcome === Outcome.Done && task.pending === 1) this.writeAnswer(time);
    const by = isOwn || ender === task || outcome === Outcome.Cancelled ? 0 : (ender?.id ?? 0);
    write(time, EventKind.Response | (outcome << 8), task.id, status, by);
    task.isAbandoned = outcome === Outcome.Cancelled;
    task.pending--;
    task.hasResult = true;
    if (!isOwn && isFinished(task)) endTask(task, time, outcome);
  }

  private writeAnswer(time: Nanoseconds): void {
    const { task } = this;
    const { wakes } = step;
    if (wakes.call && wakes.call.answeredAt > this.beganAt)
      return writeCalls(task, this.beganAt, wakes.call);
    if (!wakes.reach) return;
    wakes.reach(task);
    writeWake(task, time);
  }

  private endUnfollowed(time: Nanoseconds, outcome: Outcome, status: number): void {
    write(time, EventKind.Response | (outcome << 8), this.task.id, status);
    write(time, EventKind.End | (outcome << 8), this.task.id);
    if (!following.isOn) cutStretch(time);
  }
}
