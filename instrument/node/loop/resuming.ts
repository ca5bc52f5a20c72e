/** Begins the step in which a job of a promise runs. */
import { ActorKind, Between } from '../../../core/format/vocabulary';
import { NO_TIME, now } from '../ring/stream';
import { awaits } from './awaits';
import { UNNAMED } from './chain-names';
import type { Link } from './links';
import { beginCountedStep, beginStep, step } from './steps';
import { Adopts, NODE_ITSELF, Task, taskId, taskOf } from './tasks';
import { isInUsersCode } from './user-awaits';
import { BY_TASK } from './wakes';

/** Library code passes on what woke it, so that the user's task at the end of the line learns it. */
function passOn({ settledBy, settledAfter }: Link, task: Task, isSwitch: boolean): void {
  if (task.family.isInternal) {
    step.wakes = settledAfter.was === Between.Io ? settledAfter : BY_TASK;
    step.waker = settledBy;
  } else if (isSwitch) {
    step.wakes = BY_TASK;
  }
}

export function resume(link: Link, awaited: Link, task: Task): void {
  const cause = link.wasReady ? link : awaited;
  const { settledAt, settledBy, settledAfter } = cause;
  // If the task's own step settled the promise, the task was ready all along.
  const isOwnDoing =
    settledAt === NO_TIME || (settledBy === task && settledAfter.was !== Between.Io);
  const isSwitch = task !== step.task;
  if (isSwitch && !isOwnDoing) {
    if (task.id === 0) taskId(task, now());
    settledAfter.reach?.(task);
  }
  if (isInUsersCode(link)) task.suspendedAt = undefined;
  step.lineage = link.lineage;
  link.awaited = link.lineage = undefined;
  awaited.reactions--;
  task.pending--;
  if (isOwnDoing) beginCountedStep(task, Between.Ready, undefined, NO_TIME);
  else beginCountedStep(task, settledAfter.was, settledBy, settledAt);
  passOn(cause, task, isSwitch);
}

/**
 * Runs a job that is no known continuation. Either V8 is subscribing a promise to the one that it
 * was resolved with, or the promise is older than the recording.
 */
export function runJob(link: Link): void {
  link.isSettled = false;
  link.settledAt = NO_TIME;
  const chain = link.settler ?? link.waiter;
  let task = chain && taskOf(chain);
  if (link.order === 0) task ??= new Task(ActorKind.Coroutine, UNNAMED, 0, 0, Adopts.Any);
  if (!task || task.isOver) task = NODE_ITSELF.callback();
  const isSwitch = task !== step.task;
  beginStep(task, Between.Unknown);
  const isItsOwn = link.settler !== undefined || (link.reactions === 1 && !link.isCombined);
  awaits.chains.returnsTo = isItsOwn ? task : undefined;
  passOn(link, task, isSwitch);
}
