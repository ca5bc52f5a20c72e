import { Between } from '../../../core/format/vocabulary';
import { chores } from '../lifetime';
import {
  type Callback,
  callbackFamily,
  describeCallback,
  placeCallback,
  schedulingBudget,
  schedulingSite,
  sourceOf,
} from '../loop/callback-names';
import { onResource } from '../loop/callbacks';
import { innermostOpenPromise } from '../loop/chains';
import type { Cause } from '../loop/links';
import { commitContinuation } from '../loop/promises';
import type { Scheduled } from '../loop/running';
import { Soon } from '../loop/soon';
import { beginStep, step, workingFor } from '../loop/steps';
import { Family, NODE_ITSELF, type Task } from '../loop/tasks';
import { armedAt, type Timeout } from '../loop/timeout';
import { sweepTimers, Timer } from '../loop/timers';
import { BY_YIELD } from '../loop/wakes';
import { type Nanoseconds, now } from '../ring/stream';
import { watchTimer } from './keep-alive';

const PROMISED = new Family('timer of a promise', undefined, true);
export const OF_NODE: Scheduled = {
  enter: () => beginStep(NODE_ITSELF.callback(), Between.Unknown),
};

function callOf(timeout: Timeout): string {
  return timeout._repeat === null ? 'setTimeout' : 'setInterval';
}

/** Node's own timers, such as a socket's time-out, are the only ones that begin unreferenced. */
export function isOfNode(timeout: Timeout): boolean {
  return timeout._repeat === null && timeout._timerArgs === undefined && !timeout.hasRef();
}

export function describeTimer(timeout: Timeout): Timer {
  const isOneShot = timeout._repeat === null;
  const source = sourceOf(timeout._onTimeout);
  if (isOneShot && source.isResolver) {
    // For when its promise is returned rather than awaited, and so has no other line.
    const site = schedulingBudget.take() ? schedulingSite(describeTimer) : undefined;
    return new Timer(timeout, source, PROMISED, site, now());
  }

  const { family, site } = placeCallback(source, callOf(timeout));
  return new Timer(timeout, source, family, site, now());
}

export const onAdoptedTimer: ((timeout: Timeout) => void)[] = [];

/** For a timer that was armed before the recording began, so that only its function has a line. */
export function adoptTimer(timeout: Timeout, recordingSince: Nanoseconds): Timer {
  for (const listener of onAdoptedTimer) listener(timeout);
  const source = sourceOf(timeout._onTimeout);
  const family = source.isResolver
    ? PROMISED
    : describeCallback(source, callOf(timeout), undefined);
  const since = Math.max(recordingSince, armedAt(timeout));
  return new Timer(timeout, source, family, family.site, since).arm(undefined);
}

/** `await setImmediate()`: the task gives way, and is ready all the while. */
class Yield implements Scheduled, Cause {
  private task: Task | undefined;

  awaitedBy(task: Task): void {
    this.task = task;
  }

  enter(): void {
    const task = this.task && !this.task.isOver ? this.task : PROMISED.callback();
    step.wakes = BY_YIELD;
    beginStep(task, Between.Ready);
  }
}

function describeImmediate({ _onImmediate: callback }: { _onImmediate: Callback }): Scheduled {
  const source = sourceOf(callback);
  commitContinuation();
  const promise = source.isResolver ? innermostOpenPromise() : undefined;
  if (promise) return (promise.cause = new Yield());
  return new Soon(callbackFamily(source, 'setImmediate').callback());
}

/** Node adds the callback to a microtask's resource only after the hooks have seen it. */
function describeMicrotask(resource: { callback: Callback }): Scheduled {
  const waker = workingFor();
  const readyAt = now();
  const site = (step.task?.family ?? NODE_ITSELF).mayCapture(schedulingBudget)
    ? schedulingSite(describeMicrotask)
    : undefined;
  const { lineage, wakes } = step;
  return {
    hasJobsAhead: true,
    enter() {
      const source = sourceOf(resource.callback);
      const known = source.families.get('queueMicrotask');
      const family = known ?? describeCallback(source, 'queueMicrotask', site);
      source.families.set('queueMicrotask', family);
      Object.assign(step, { lineage, wakes });
      beginStep(family.callback(), Between.Ready, waker, readyAt);
    },
  };
}

export function probeTimers(): void {
  onResource(['Timeout'], (timeout: Timeout) => {
    if (isOfNode(timeout)) return null;
    commitContinuation();
    return watchTimer(describeTimer(timeout).arm(innermostOpenPromise()));
  });
  onResource(['Immediate'], describeImmediate);
  onResource(['Microtask'], describeMicrotask);
  chores.push(sweepTimers);
}
