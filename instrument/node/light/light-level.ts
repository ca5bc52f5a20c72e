/** The level for production: timers, long steps and their samples, and nothing per callback. */
import { executionAsyncResource } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';
import { ActorKind, Between, Feature } from '../../../core/format/vocabulary';
import { Author, type Place, type Site, siteOf } from '../code/sites';
import type { Beginning, Level } from '../level';
import { atStop, chores, fail } from '../lifetime';
import { enableAsyncHook } from '../loop/async-hook';
import { schedulingBudget, schedulingSite, Source, sourceOf } from '../loop/callback-names';
import { schedule, scheduledFor } from '../loop/callbacks';
import { Stamped } from '../loop/stamp';
import { beginStep, type Lineage, step } from '../loop/steps';
import { Adopts, Family, Task } from '../loop/tasks';
import { isTimeout, type Timeout } from '../loop/timeout';
import { sweepTimers, Timer } from '../loop/timers';
import { apiHooks } from '../probes/annotations';
import { probeSyncCalls } from '../probes/sync-calls';
import { adoptTimer, describeTimer, isOfNode } from '../probes/timers';
import { Word } from '../ring/pulse';
import { type Nanoseconds, NO_TIME, now, pulse } from '../ring/stream';
import { beginUnwritten, closeStepAfterMicrotasks, pauseStep, resumeStep } from './long-steps';

/** Only what descends from a timer is stamped, so a server's requests pay nothing for it. */
class Descendant extends Stamped {
  #lineage: Lineage | undefined;

  static get(resource: object): Lineage | undefined {
    return #lineage in resource ? resource.#lineage : undefined;
  }

  static set(resource: object, lineage: Lineage): void {
    (#lineage in resource ? resource : new Descendant(resource)).#lineage = lineage;
  }
}

const sleepers = new Map<Place, { source: Source; family: Family }>();

/** No promise is followed, so a loop around a sleep is known by the line that it resumes on. */
function describeSleep(timeout: Timeout): Timer | undefined {
  let site: Site | undefined;
  const isAffordable = step.task?.family.mayCapture(schedulingBudget) ?? schedulingBudget.take();
  for (let at = isAffordable ? schedulingSite(describeSleep) : undefined; at; at = at.caller) {
    if (at.place.author === Author.User) site = siteOf(at.place);
  }
  if (!site) return undefined;
  let sleeper = sleepers.get(site.place);
  if (!sleeper) {
    const name = site.place.name || 'async function';
    sleeper = { source: new Source(name, false, false), family: new Family(name, site) };
    sleepers.set(site.place, sleeper);
  }
  return new Timer(timeout, sleeper.source, sleeper.family, site, now());
}

/** Recent ticks by the low bits of their ids, which spares a look at their resources. */
const tickIds = new Float64Array(1024);
let runningId = 0;
let timer: Timer | undefined;
let since: Nanoseconds;
let ownTimer: Timeout;

function init(asyncId: number, type: string, _trigger: number, resource: object): void {
  if (type === 'TickObject') return void (tickIds[asyncId & 1023] = asyncId);
  try {
    if (type === 'Timeout') {
      const timeout = resource as Timeout;
      if (isOfNode(timeout)) return;
      const isSleep = timeout._repeat === null && sourceOf(timeout._onTimeout).isResolver;
      const described = isSleep ? describeSleep(timeout) : describeTimer(timeout);
      if (described) schedule(resource, described.arm(undefined));
    } else if (step.lineage !== undefined) {
      Descendant.set(resource, step.lineage);
    }
  } catch (error) {
    fail(error);
  }
}

function enterTimer(timeout: Timeout): void {
  timer = scheduledFor(timeout) as Timer | undefined;
  if (!timer && timeout._repeat !== null && timeout !== ownTimer) {
    schedule(timeout, (timer = adoptTimer(timeout, since)));
  }
  if (!timer) return;
  pulse[Word.Unwritten] = 0;
  timer.enter();
}

function before(asyncId: number): void {
  if (runningId !== 0) return;
  runningId = asyncId;
  try {
    if (tickIds[asyncId & 1023] !== asyncId) {
      const resource = executionAsyncResource();
      if (!(resource instanceof Promise) && !isMicrotask(resource)) {
        beginUnwritten(resource);
        step.lineage = Descendant.get(resource);
        if (isTimeout(resource)) enterTimer(resource);
      }
    }
    resumeStep();
  } catch (error) {
    fail(error);
  }
}

/** Also true of a tick whose id is no longer among the recent ones. */
function isMicrotask(resource: object): boolean {
  return 'callback' in resource;
}

function after(asyncId: number): void {
  if (asyncId !== runningId) return;
  runningId = 0;
  try {
    if (timer !== undefined) {
      timer.leave();
      timer = undefined;
      closeStepAfterMicrotasks();
    }
    pauseStep();
  } catch (error) {
    fail(error);
  }
}

const PROMISE_HOOKS = {
  init(promise: Promise<unknown>): void {
    if (step.lineage !== undefined) Descendant.set(promise, step.lineage);
  },
  before(promise: Promise<unknown>): void {
    runningId ||= IN_PROMISE;
    step.lineage = Descendant.get(promise);
    resumeStep();
  },
  after(): void {
    if (runningId === IN_PROMISE) runningId = 0;
    pauseStep();
  },
};
const IN_PROMISE = -1;

function follow(beginning: Beginning): void {
  ({ time: since, ownTimer } = beginning);
  probeSyncCalls(false);
  chores.push(sweepTimers);
  enableAsyncHook({ init, before, after });
  atStop(promiseHooks.createHook(PROMISE_HOOKS) as () => void);
  if (!beginning.running) return beginUnwritten(undefined);
  const task = new Task(ActorKind.Coroutine, beginning.running, 0, 0, Adopts.Nothing);
  beginStep(task, Between.Unknown, 0, NO_TIME);
  closeStepAfterMicrotasks();
}

export const LIGHT_LEVEL: Level = {
  features: Feature.LongSteps,
  follow,
  hooks: { api: apiHooks(false) },
};
