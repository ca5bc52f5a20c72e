/** A request to a server is a task, from its headers until its response and its work are done. */
import { ActorKind, Between, Outcome } from '../../../core/format/vocabulary';
import { Author, type Site, siteOf } from '../code/sites';
import { sourceOf } from '../loop/callback-names';
import { scheduledFor } from '../loop/callbacks';
import { finishCallback } from '../loop/promises';
import { beginStep, step } from '../loop/steps';
import { Adopts, endTask, Task } from '../loop/tasks';
import { type Nanoseconds, NO_TIME, now } from '../ring/stream';
import { type Emitter, IoCallback, listenerOf } from './io';
import { requestFamily } from './request-names';

export type Server = Emitter & { readonly _handle?: object };

/** Where the user's handler is, or else where the user made the server listen. */
function siteOfServer(server: Server | undefined): Site | undefined {
  const listening = server?._handle && scheduledFor(server._handle);
  const handler = listenerOf(server, 'request') ?? listenerOf(server, 'stream');
  const sites = [
    handler && sourceOf(handler).site,
    listening instanceof IoCallback ? listening.site : undefined,
  ];
  const site = sites.find((candidate) => candidate?.own.author === Author.User);
  return site && siteOf(site.own);
}

/** The rest of the running callback is the first step of the request. */
export function beginRequest(method: string, url: string, server: Server | undefined): Task {
  const family = requestFamily(method, url, () => siteOfServer(server));
  const task = new Task(ActorKind.Request, family, 0, 0, Adopts.Any);
  task.pending++;
  finishCallback(false);
  beginStep(task, Between.Unknown, 0, NO_TIME);
  return task;
}

/** The response is over. The task ends with it, unless it has more work to do. */
export function endResponse(task: Task | undefined, outcome: Outcome, time?: Nanoseconds): void {
  if (task === undefined) return;
  task.isAbandoned = outcome === Outcome.Cancelled;
  if (--task.pending === 0 && task !== step.task) endTask(task, time ?? now(), outcome);
}
