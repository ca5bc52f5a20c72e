/** Follows promises through V8's promise hooks. */
import { promiseHooks } from 'node:v8';
import { ActorKind, Between } from '../../../core/format/vocabulary';
import { Budget, captureSite, innermostBuiltin } from '../code/capture';
import { atStop, fail } from '../lifetime';
import { NO_TIME, now } from '../ring/stream';
import { familyAt, UNNAMED } from './chain-names';
import {
  addContinuation,
  finishChains,
  isWaitSite,
  openPromise,
  promiseSettled,
  taskOf,
  valueAwaited,
} from './chains';
import { Link, Linked, linkOf } from './links';
import { actorId, beginStep, endStepUnlessMore, step } from './steps';
import { Adopts, NODE_ITSELF, Task } from './tasks';

const FRAMES = 4;
const nameBudget = new Budget(5000, 1000);
export const waitBudget = new Budget(5000, 2000);

const { nextTick } = process;
let made = 0;
/** The continuation that is running. */
export let resumed: Link | undefined;
/** The newest continuation, unless the next event shows that it only wraps an awaited value. */
let tentative: Link | undefined;
let isMuted = false;

/** Brings the chains up to date. Whoever asks about them calls this first. */
export function commitContinuation(): void {
  const link = tentative;
  if (link?.awaited === undefined) return;
  tentative = undefined;
  addContinuation(link, link.awaited);
}

/** To be called when any callback returns. */
export function finishCallback(wasResumed: boolean): void {
  commitContinuation();
  finishChains(wasResumed);
}

const doNothing = (): void => {};

function onInit(promise: Promise<unknown>, parent: Promise<unknown> | undefined): void {
  if (isMuted) return;
  try {
    commitContinuation();
    const link = new Link(++made);
    new Linked(promise, link);
    if (parent === undefined) return openPromise(link);

    const awaited = (link.awaited = linkOf(parent));
    tentative = link;
    // No callback is being followed, so a tick has to show when this one is over.
    if (step.task === undefined) nextTick(doNothing);
    const family = step.task?.family ?? NODE_ITSELF;
    if (family.mayCapture(isWaitSite(awaited) ? waitBudget : nameBudget)) {
      link.site = captureSite(FRAMES, onInit);
      link.family = link.site && familyAt(link.site, innermostBuiltin);
    }
  } catch (error) {
    fail(error);
  }
}

function onSettled(promise: Promise<unknown>): void {
  try {
    const link = Linked.find(promise);
    if (link === undefined) return;
    if (link === tentative) {
      tentative = link.awaited = undefined;
      valueAwaited();
    } else {
      commitContinuation();
      if (link !== resumed) promiseSettled(link);
    }
    link.isSettled = true;
    if (link.waiter === undefined) return;
    step.hasMicrotasks = true;
    if (taskOf(link.waiter) === step.task) return;
    link.settledAt = now();
    link.settledBy = step.task === undefined ? 0 : actorId();
    link.settledAfter = step.task === undefined ? Between.Io : step.wakes;
  } catch (error) {
    fail(error);
  }
}

function resume(link: Link, awaited: Link, task: Task): void {
  const was = awaited.settledAt === NO_TIME ? Between.Ready : awaited.settledAfter;
  // What Node's own code passes on, it has itself been waiting for.
  if (task !== step.task) step.wakes = task.family.isInternal ? was : Between.Blocked;
  if (step.wakes === Between.Ready) step.wakes = Between.Blocked;
  step.lineage = link.lineage;
  link.awaited = link.lineage = undefined;
  task.pending--;
  beginStep(task, was, awaited.settledBy, awaited.settledAt);
}

/** A promise that was resolved with another subscribes to it, or one older than the agent runs. */
function runJob(link: Link): void {
  link.isSettled = false;
  link.settledAt = NO_TIME;
  const chain = link.settler ?? link.waiter;
  let task = chain && taskOf(chain);
  if (link.order === 0) task ??= new Task(ActorKind.Coroutine, UNNAMED, 0, 0, Adopts.Any);
  beginStep(task && !task.isOver ? task : NODE_ITSELF.callback(), Between.Unknown, 0, NO_TIME);
}

function onBefore(promise: Promise<unknown>): void {
  try {
    finishCallback(false);
    step.hasMicrotasks = false;
    const link = (resumed = linkOf(promise));
    if (link.awaited && link.settler) resume(link, link.awaited, taskOf(link.settler));
    else runJob(link);
  } catch (error) {
    fail(error);
  }
}

function onAfter(): void {
  try {
    finishCallback(true);
    resumed = undefined;
    endStepUnlessMore();
  } catch (error) {
    fail(error);
  }
}

const { then } = Promise.prototype;

/** Calls back in a microtask once `promise` is settled. It counts as handled from then on. */
export function whenSettled(promise: Promise<unknown>, callback: (ok: boolean) => void): void {
  commitContinuation();
  isMuted = true;
  try {
    const link = new Link(++made);
    link.settler = linkOf(promise).settler;
    const derived = then.call(
      promise,
      callback.bind(undefined, true),
      callback.bind(undefined, false),
    );
    new Linked(derived, link);
  } finally {
    isMuted = false;
  }
}

export function followPromises(): void {
  const hooks = { init: onInit, settled: onSettled, before: onBefore, after: onAfter };
  atStop(promiseHooks.createHook(hooks) as () => void);
}
