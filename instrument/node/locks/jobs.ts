/** A function that is run when its turn comes, and holds a lock until it is done. */
import { types } from 'node:util';
import { ActorKind, Outcome } from '../../../core/format/vocabulary';
import { guarded } from '../lifetime';
import { type Callback, placeCallback, sourceOf } from '../loop/callback-names';
import { setChainsAside } from '../loop/chain-owners';
import { commitContinuation, finishCallback, whenSettled } from '../loop/promises';
import { nestStep, step } from '../loop/steps';
import { Adopts, endTask, isFinished, Task } from '../loop/tasks';
import { now } from '../ring/stream';
import { type AnyFunction, observed, THREW } from '../wrap';
import { type Lock, Turn } from './lock';

export interface QueuedJob {
  readonly turn: Turn;
  /** To be queued in place of the program's function. */
  readonly run: Callback;
}

/** Ends a job that will never run. */
export function abandonJob(turn: Turn, outcome = Outcome.Cancelled): void {
  if (turn.endWait(outcome) && turn.task) endTask(turn.task, now(), Outcome.Cancelled);
}

export interface JobRules {
  /** Tells from the function's arguments whether it is run with the lock. */
  readonly isGranted?: (args: unknown[]) => boolean;
  /** It is done when it calls its last argument, and not when its promise is settled. */
  readonly callsBack?: boolean;
}

export function queueJob(
  lock: Lock,
  work: Callback,
  call: string,
  mustWait: boolean,
  { isGranted = () => true, callsBack = false }: JobRules = {},
): QueuedJob {
  const { family, site } = placeCallback(sourceOf(work), call);
  const { lineage } = step;
  const job = new Task(ActorKind.Job, family, step.task?.id ?? 0, now(), Adopts.Any);
  const turn = new Turn(lock, site, mustWait).of(job);
  const finish = guarded(() => {
    if (job.hasResult) return;
    job.pending--;
    job.hasResult = true;
    turn.release();
    if (callsBack && job !== step.task && isFinished(job)) endTask(job, now(), Outcome.Done);
  });

  const run = observed(work as () => unknown, {
    before(_self, args: unknown[]) {
      if (job.isLost) return undefined;
      if (isGranted(args)) turn.grant();
      else turn.endWait(Outcome.TimedOut);
      job.pending++;
      if (callsBack) args.push(observed(args.pop() as AnyFunction, { before: finish }));
      step.lineage = lineage;
      commitContinuation();
      return { rejoin: setChainsAside(), endStep: nestStep(job) };
    },
    after({ rejoin, endStep }, result) {
      finishCallback(false);
      if (result === THREW) finish();
      else if (!callsBack && types.isPromise(result)) whenSettled(result, job, finish);
      else if (!callsBack) finish();
      endStep();
      rejoin();
    },
  });
  return { turn, run };
}
