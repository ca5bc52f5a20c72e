/** What becomes of the inputs of `Promise.race`, `any` or `all` that it has not waited for. */
import type { Link } from './links';
import { endWork, type Task, taskOf } from './tasks';

function markLost(loser: Link, racer: Task): void {
  loser.hasLost = true;
  const task = loser.settler && taskOf(loser.settler);
  if (task === undefined || task === racer || loser.isSettled || loser.reactions > 1) return;
  task.hasLost = true;
  endWork(task);
}

/**
 * A `Promise.race` or the like has its result, so its task no longer waits for the other inputs.
 * Their continuations will do nothing, if they ever run.
 */
export function releaseInputs(combined: Link): void {
  for (const input of combined.inputs ?? []) {
    if (input.awaited === undefined || input.settler === undefined) continue;
    taskOf(input.settler).pending--;
    if (input.combinator !== 'all') markLost(input.awaited, taskOf(input.settler));
    input.awaited.reactions--;
    input.awaited = input.settler = undefined;
  }
  combined.inputs = undefined;
}
