/** Follows every callback but those of promises, through async_hooks. */
import { executionAsyncResource } from 'node:async_hooks';
import { types } from 'node:util';
import { Between } from '../../../core/format/vocabulary';
import { afterPause, following, whileFollowing } from '../following';
import { atStop, fail } from '../lifetime';
import { enableAsyncHook } from './async-hook';
import { awaits } from './awaits';
import { expectEnd, finishCallback } from './promises';
import { enterCallback, leaveCallback, running, type Scheduled } from './running';
import { Stamped } from './stamp';
import { beginStep, endAbandonedStep, step } from './steps';
import type { Task } from './tasks';
import { enterTick, queueTick, type TickResource } from './ticks';
import { onUncaught } from './uncaught';

class Tagged extends Stamped {
  #scheduled: Scheduled | undefined;

  static get(resource: object): Scheduled | undefined {
    return #scheduled in resource ? resource.#scheduled : undefined;
  }

  static set(resource: object, scheduled: Scheduled | undefined): void {
    const tagged = #scheduled in resource ? resource : new Tagged(resource);
    tagged.#scheduled = scheduled;
  }
}

export const { get: scheduledFor, set: schedule } = Tagged;

const MAX_ELDERS = 10_000;
const elders: WeakRef<object>[] = [];
atStop(() => {
  for (const elder of elders.splice(0)) {
    const resource = elder.deref();
    if (resource) schedule(resource, undefined);
  }
});

/**
 * Tags a resource that is older than the recording. It will likely outlive it too, and its tag would
 * keep this whole copy of the agent in memory, so the tag is emptied at the end.
 */
export function scheduleElder(resource: object, scheduled: Scheduled): void {
  schedule(resource, scheduled);
  if (elders.length < MAX_ELDERS) elders.push(new WeakRef(resource));
}

/** Returns null for a resource that is not worth a tag, and undefined for an ordinary one. */
type Probe = (resource: never, type: string) => Scheduled | null | undefined;
const probes = new Map<string, Probe>();

/** Has `probe` describe each new async resource of these types. */
export function onResource(resourceTypes: readonly string[], probe: Probe): void {
  for (const type of resourceTypes) probes.set(type, probe);
}

interface Fallbacks {
  /** For a new resource that no probe describes. */
  created(resource: object, type: string): Scheduled;
  /** For one that is older than the recording. */
  found(resource: object): Scheduled;
}

const untilNextResource: (() => void)[] = [];
let fallbacks: Fallbacks;
/** The latest resource whose callbacks can nest. A parser's come several in a row. */
let nestingId = 0;

export function isInCallback(): boolean {
  return running !== undefined || awaits.resumed !== undefined;
}

/** Calls back once, before whatever the next resource stands for has begun. */
export function beforeNextResource(action: () => void): void {
  untilNextResource.push(action);
}

function describe(resource: object, type: string): void {
  while (untilNextResource.length > 0) untilNextResource.pop()?.();
  const scheduled = probes.get(type)?.(resource as never, type);
  if (scheduled !== null) schedule(resource, scheduled ?? fallbacks.created(resource, type));
}

function onInit(asyncId: number, type: string, _trigger: number, resource: object): void {
  following.allowance--;
  try {
    if (type === 'TickObject') queueTick(asyncId, resource as TickResource);
    else if (type !== 'PROMISE') describe(resource, type);
  } catch (error) {
    fail(error);
  }
}

/** Gives the loop to a callback. The one before it has returned. */
export function enter(scheduled: Scheduled): void {
  leaveCallback();
  endAbandonedStep();
  finishCallback(false);
  enterCallback(scheduled);
  scheduled.enter();
  expectEnd();
}

function enterResource(asyncId: number): void {
  const resource = executionAsyncResource();
  let scheduled = scheduledFor(resource);
  const canNest = scheduled === undefined || scheduled.canNest === true;
  if (canNest) nestingId = asyncId;
  // A callback inside another, as `runInAsyncScope` makes, is part of the outer step.
  if (canNest && running !== undefined) return;
  if (scheduled === undefined) {
    if (types.isPromise(resource)) return;
    step.lineage = undefined;
    scheduleElder(resource, (scheduled = fallbacks.found(resource)));
  }
  enter(scheduled);
}

function onBefore(asyncId: number): void {
  try {
    if (enterTick(asyncId) || awaits.resumed !== undefined) return;
    if (running === undefined || asyncId !== nestingId) enterResource(asyncId);
  } catch (error) {
    fail(error);
  }
}

/** Gives `task` the code that is running as the agent starts. */
export function enterUnhooked(task: Task): void {
  enter({ hasJobsAhead: true, enter: () => beginStep(task, Between.Unknown) });
}

/** The same for a timer's callback. */
export function enterUnhookedTimer(timer: Scheduled): void {
  scheduleElder(executionAsyncResource(), timer);
  enter({ hasJobsAhead: true, enter: () => timer.enter(), leave: () => timer.leave?.() });
}

/**
 * There is no `after` hook. Node calls both through one function, which V8 can inline only while it
 * has seen one of them; on a server, having both costs more than all that the hooks do.
 */
export function followCallbacks(given: Fallbacks): void {
  fallbacks = given;
  whileFollowing(() => enableAsyncHook({ init: onInit, before: onBefore }));
  afterPause.push(() => void untilNextResource.splice(0));
  // No microtask runs after a callback that throws.
  onUncaught(leaveCallback);
}
