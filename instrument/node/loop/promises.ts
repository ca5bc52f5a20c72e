/** Follows promises through V8's promise hooks. awaits.ts has a worked example. */
import { promiseHooks } from 'node:v8';
import { Budget } from '../code/capture';
import { beginRecognisingStacks, knownStack } from '../code/known-stacks';
import { afterPause, following, whileFollowing } from '../following';
import { fail, guarded } from '../lifetime';
import { now, transport } from '../ring/stream';
import { awaits, CallbackChains } from './awaits';
import { familyAt } from './chain-names';
import { finishChains } from './chain-owners';
import { addContinuation, isWaitSite, openPromise, promiseSettled, valueAwaited } from './chains';
import { Link, Linked, linkOf } from './links';
import { releaseInputs } from './races';
import { resume, runJob } from './resuming';
import { leaveCallback, running } from './running';
import { endStepUnlessMore, step, workingFor } from './steps';
import { NODE_ITSELF, type Task, taskOf } from './tasks';
import { BY_IO, BY_TASK } from './wakes';

/** With this on top of the stack, it is V8 that made the continuation. */
const MICROTASK_RUNNER = 'node:internal/process/task_queues';
const nameBudget = new Budget(5000, 500);
const waitBudget = new Budget(5000, 500);

/** Brings the chains up to date. Whoever asks about them calls this first. */
export function commitContinuation(): void {
  const link = awaits.tentative;
  if (link?.awaited === undefined) return;
  awaits.tentative = undefined;
  addContinuation(link, link.awaited);
}

/** To be called when any callback returns. */
export function finishCallback(wasResumed: boolean): void {
  if (!step.hasChains) return;
  step.hasChains = false;
  commitContinuation();
  finishChains(wasResumed);
}

function forgetWrapper(link: Link): void {
  awaits.tentative = link.awaited = undefined;
  valueAwaited();
}

function onInit(promise: Promise<unknown>, parent: Promise<unknown> | undefined): void {
  if (awaits.isMuted) return;
  following.allowance--;
  try {
    // The program never gets the promise of an `await`. If that is awaited now, it was only V8's
    // wrapper around a thenable.
    if (
      awaits.tentative?.isOfAwait &&
      parent !== undefined &&
      Linked.find(parent) === awaits.tentative
    ) {
      forgetWrapper(awaits.tentative);
    }
    commitContinuation();
    // No callback is being followed, so a marker has to show when this one is over.
    if (step.task === undefined && parent !== undefined) expectEnd();
    step.hasChains = true;
    const link = new Link(++awaits.made);
    new Linked(promise, link);
    if (parent === undefined) return openPromise(link);

    const awaited = (link.awaited = linkOf(parent));
    awaits.tentative = link;
    const stack = knownStack(
      onInit,
      step.task?.family ?? NODE_ITSELF,
      isWaitSite(awaited) ? waitBudget : nameBudget,
    );
    if (stack === undefined) return;
    const { site, builtin } = stack;
    link.site = site?.place.script === MICROTASK_RUNNER ? undefined : site;
    link.isOfAwait = link.site !== undefined && builtin === undefined;
    if (builtin === 'race' || builtin === 'any' || builtin === 'all') link.combinator = builtin;
    awaited.isCombined ||= link.combinator !== undefined || builtin === 'allSettled';
    link.family = stack.family ??= familyAt(link.site, builtin);
  } catch (error) {
    fail(error);
  }
}

function onSettled(promise: Promise<unknown>): void {
  try {
    const link = Linked.find(promise);
    if (link === undefined) return;
    if (link === awaits.tentative) {
      forgetWrapper(link);
    } else {
      commitContinuation();
      if (link !== awaits.resumed) promiseSettled(link);
    }
    link.isSettled = true;
    if (link.inputs !== undefined) releaseInputs(link);
    link.onSettled?.();
    link.settledBy = workingFor();
    link.settledAfter = step.task === undefined ? BY_IO : step.wakes;
    if (link.waiter === undefined || link.reactions === 0) return;
    step.hasMicrotasks = true;
    if (link.reactions > 1 || taskOf(link.waiter) !== step.task) link.settledAt = now();
  } catch (error) {
    fail(error);
  }
}

/** A `vm` context can have a queue of its own, whose jobs run inside the callback that uses it. */
function isNestedJob(): boolean {
  return running !== undefined && running.hasJobsAhead !== true;
}

function foldNestedJob(link: Link | undefined): void {
  commitContinuation();
  if (!link?.awaited || !link.settler) return;
  link.awaited.reactions--;
  link.awaited = undefined;
  taskOf(link.settler).pending--;
}

function onBefore(promise: Promise<unknown>): void {
  if (promise === awaits.marker) return;
  try {
    if (isNestedJob()) return foldNestedJob(Linked.find(promise));
    leaveCallback();
    finishCallback(false);
    step.hasMicrotasks = false;
    const link = (awaits.resumed = linkOf(promise));
    if (link.awaited && link.settler) resume(link, link.awaited, taskOf(link.settler));
    else runJob(link);
  } catch (error) {
    fail(error);
  }
}

function onAfter(): void {
  if (isNestedJob()) return;
  try {
    finishCallback(true);
    awaits.resumed = undefined;
    endStepUnlessMore();
    if (following.allowance <= 0) following.whenSpent();
  } catch (error) {
    fail(error);
  }
}

const { then } = Promise.prototype;
const SETTLED = Promise.resolve();

/** Calls back in a step of `task` once `promise` is settled. It counts as handled from then on. */
export function whenSettled(
  promise: Promise<unknown>,
  task: Task,
  callback: (result: unknown) => unknown,
): Promise<unknown> {
  commitContinuation();
  awaits.isMuted = true;
  try {
    const link = new Link(++awaits.made);
    link.settler = task;
    const derived = then.call(promise, callback, callback);
    new Linked(derived, link);
    return derived;
  } finally {
    awaits.isMuted = false;
  }
}

/** Queues a microtask of the agent's own, whose promise is returned. */
export function unseenThen(callback: () => unknown): Promise<unknown> {
  return whenSettled(SETTLED, NODE_ITSELF.callback(), callback);
}

const onMarker = guarded(() => {
  awaits.isEndExpected = false;
  // A `vm` time limit can cut a continuation short, and V8 then never reports its end.
  awaits.resumed = undefined;
  if (!following.isOn) return;
  leaveCallback();
  finishCallback(false);
  endStepUnlessMore();
  if (following.allowance <= 0) following.whenSpent();
});

/**
 * Queues a microtask as a marker, which runs once the callback and its ticks have returned. A tick
 * would add a frame to the program's stack traces. The addon's is not seen by the program's hooks.
 */
export function expectEnd(): void {
  if (awaits.isEndExpected) return;
  if (!transport.queueMicrotask?.(onMarker)) {
    awaits.isMuted = true;
    try {
      awaits.marker = then.call(SETTLED, onMarker) as Promise<void>;
    } finally {
      awaits.isMuted = false;
    }
  }
  // Last, since any call fails once the program has used up its stack.
  awaits.isEndExpected = true;
}

export function followPromises(): void {
  beginRecognisingStacks();
  const hooks = { init: onInit, settled: onSettled, before: onBefore, after: onAfter };
  whileFollowing(() => promiseHooks.createHook(hooks) as () => void);
  afterPause.push(() => {
    awaits.chains = new CallbackChains();
    awaits.tentative = awaits.resumed = step.waker = step.lineage = undefined;
    step.hasChains = step.hasMicrotasks = false;
    step.wakes = BY_TASK;
  });
}
