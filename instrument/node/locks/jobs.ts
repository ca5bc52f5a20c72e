/** A function that is run when its turn comes, and holds a lock until its promise is settled. */
import { types } from 'node:util';
import { ActorKind, Outcome } from '../../../core/format/vocabulary';
import { guarded } from '../lifetime';
import { type Callback, placeCallback, sourceOf } from '../loop/callback-names';
import { setChainsAside } from '../loop/chain-owners';
import { commitContinuation, finishCallback, whenSettled } from '../loop/promises';
import { nestStep, step } from '../loop/steps';
import { Adopts, endTask, Task } from '../loop/tasks';
import { now } from '../ring/stream';
import { observed } from '../wrap';
import { type Lock, Turn } from './lock';

export interface QueuedJob {
  readonly turn: Turn;
  /** To be queued in place of the program's function. */
  readonly run: Callback;
}

/** Ends a job that will never run. */
export function abandonJob(turn: Turn): void {
  if (turn.endWait(Outcome.Cancelled) && turn.task) endTask(turn.task, now(), Outcome.Cancelled);
}

/** `isGranted` tells from the function's arguments whether it is run with the lock. */
export function queueJob(
  lock: Lock,
  work: Callback,
  call: string,
  mustWait: boolean,
  isGranted: (args: unknown[]) => boolean = () => true,
): QueuedJob {
  const { family, site } = placeCallback(sourceOf(work), call);
  const { lineage } = step;
  const job = new Task(ActorKind.Job, family, step.task?.id ?? 0, now(), Adopts.Any);
  const turn = new Turn(lock, site, mustWait).of(job);
  const finish = guarded(() => {
    job.pending--;
    job.hasResult = true;
    turn.release();
  });

  const run = observed(work as () => unknown, {
    before(_self, args: unknown[]) {
      if (job.isLost) return undefined;
      if (isGranted(args)) turn.grant();
      else turn.endWait(Outcome.TimedOut);
      job.pending++;
      step.lineage = lineage;
      commitContinuation();
      return { rejoin: setChainsAside(), endStep: nestStep(job) };
    },
    after({ rejoin, endStep }, result) {
      finishCallback(false);
      if (types.isPromise(result)) whenSettled(result, job, finish);
      else finish();
      endStep();
      rejoin();
    },
  });
  return { turn, run };
}
