/** Follows every callback but those of promises, through async_hooks. */
import { executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import { types } from 'node:util';
import { Between } from '../../../core/format/vocabulary';
import { atStop, fail } from '../lifetime';
import { NO_TIME } from '../ring/stream';
import { enableAsyncHook } from './async-hook';
import { finishCallback, forgetContinuation, queueMarker, resumed } from './promises';
import { Stamped } from './stamp';
import { beginStep, endAbandonedStep, endStepUnlessMore, step } from './steps';
import { NODE_ITSELF, type Task } from './tasks';
import { enterTick, queueTick, type TickResource } from './ticks';

/** What is to happen around the callbacks of one async resource. */
export interface Scheduled {
  /** Begins the step. */
  enter(): void;
  /** Called before the chains that the callback made are given to tasks. */
  leave?(): void;
}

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

let fallbacks: Fallbacks;
/** The async id of the callback that is running, or 0. */
let runningId = 0;
let reentries = 0;
export let running: Scheduled | undefined;

export function isInCallback(): boolean {
  return runningId !== 0 || resumed !== undefined || step.isUnhooked;
}

function onInit(asyncId: number, type: string, _trigger: number, resource: object): void {
  try {
    if (type === 'TickObject') return queueTick(asyncId, resource as TickResource);
    if (type === 'PROMISE') return;
    const scheduled = probes.get(type)?.(resource as never, type);
    if (scheduled !== null) schedule(resource, scheduled ?? fallbacks.created(resource, type));
  } catch (error) {
    fail(error);
  }
}

function onBefore(asyncId: number): void {
  try {
    if (enterTick(asyncId)) {
      runningId = asyncId;
      running = undefined;
      step.isUnhooked = false;
      return;
    }
    // A callback inside another, as `runInAsyncScope` makes, is part of the outer step.
    if (isInCallback()) {
      if (asyncId === runningId) reentries++;
      return;
    }
    const resource = executionAsyncResource();
    let scheduled = scheduledFor(resource);
    if (scheduled === undefined) {
      if (types.isPromise(resource)) return;
      step.lineage = undefined;
      scheduleElder(resource, (scheduled = fallbacks.found(resource)));
    }
    runningId = asyncId;
    running = scheduled;
    endAbandonedStep();
    finishCallback(false);
    scheduled.enter();
  } catch (error) {
    fail(error);
  }
}

function onAfter(asyncId: number): void {
  if (asyncId !== runningId) return;
  if (reentries > 0) return void reentries--;
  try {
    runningId = 0;
    forgetContinuation();
    running?.leave?.();
    running = undefined;
    finishCallback(false);
    endStepUnlessMore();
  } catch (error) {
    fail(error);
  }
}

/**
 * Gives `task` the code that is running as the agent starts. The next tick or microtask shows where
 * it ends.
 */
export function enterUnhooked(task: Task): void {
  step.isUnhooked = true;
  beginStep(task, Between.Unknown, 0, NO_TIME);
  queueMarker(NODE_ITSELF.callback());
}

/** The same for a timer's callback, whose end Node reports though the hooks came too late. */
export function enterUnhookedTimer(timer: Scheduled): void {
  runningId = executionAsyncId();
  scheduleElder(executionAsyncResource(), (running = timer));
  timer.enter();
}

export function followCallbacks(describe: Fallbacks): void {
  fallbacks = describe;
  enableAsyncHook({ init: onInit, before: onBefore, after: onAfter });
}
