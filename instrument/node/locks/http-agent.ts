/** The sockets of an `http.Agent` that limits them. Each request is a job that waits for one. */
import type { Agent, ClientRequest } from 'node:http';
import { ActorKind, Outcome, ResourceKind } from '../../../core/format/vocabulary';
import { whenLoaded } from '../builtins';
import { guarded } from '../lifetime';
import { step } from '../loop/steps';
import { Adopts, endTask, Task, writeIo, writeWake } from '../loop/tasks';
import { requestFamily } from '../requests/request-names';
import { now } from '../ring/stream';
import { wrap } from '../wrap';
import { Lock, lockSite, Turn } from './lock';

type Arguments = [request: ClientRequest, options: { host?: string; port?: number }];

const MAX_HOSTS = 1000;
const locks = new WeakMap<Agent, Map<string, Lock>>();

function lockOf(agent: Agent, { host, port }: Arguments[1]): Lock {
  const isPerHost = agent.maxSockets <= agent.maxTotalSockets;
  const name = isPerHost ? `http.Agent sockets to ${host}:${port}` : 'http.Agent sockets';
  let byName = locks.get(agent);
  if (!byName || byName.size >= MAX_HOSTS) locks.set(agent, (byName = new Map()));
  let lock = byName.get(name);
  if (!lock) {
    const capacity = Math.min(agent.maxSockets, agent.maxTotalSockets);
    byName.set(
      name,
      (lock = new Lock({ name, kind: ResourceKind.Pool, capacity, site: lockSite() })),
    );
  }
  return lock;
}

function added(lock: Lock, _result: unknown, agent: Agent, [request]: Arguments): void {
  const isQueued = Object.values(agent.requests).some((queue) => queue?.at(-1) === request);
  const time = now();
  const family = requestFamily(`outgoing ${request.method}`, request.path);
  const job = new Task(ActorKind.Job, family, step.task?.id ?? 0, time, Adopts.Nothing);
  const turn = new Turn(lock, lockSite(), isQueued, time).of(job);

  const grant = (at = now()): void => {
    turn.grant(at);
    writeIo(job, at, 'HTTP request', undefined, 0);
  };
  if (isQueued)
    request.once(
      'socket',
      guarded(() => grant()),
    );
  else grant(time);
  request.once(
    'close',
    guarded(() => {
      const at = now();
      if (!turn.endWait(Outcome.Cancelled, at)) {
        turn.release(at);
        writeWake(job, at);
      }
      endTask(job, at, Outcome.Done);
    }),
  );
}

const probed = new WeakSet<object>();

function probeAgents(prototype: object): void {
  if (probed.has(prototype)) return;
  probed.add(prototype);
  wrap(prototype, 'addRequest', {
    before: (agent: Agent, [, options]: Arguments) =>
      Math.min(agent.maxSockets, agent.maxTotalSockets) < Infinity
        ? lockOf(agent, options)
        : undefined,
    after: added,
  });
}

export function probeHttpAgents(): void {
  whenLoaded('http', (http) => probeAgents(http.Agent.prototype));
  whenLoaded('https', (https) => probeAgents(Object.getPrototypeOf(https.Agent.prototype)));
}
