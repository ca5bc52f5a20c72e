/** A task is written when it first resumes. These are written without that, in case they never do. */
import { beforeStop, chores } from '../lifetime';
import { now } from '../ring/stream';
import { type Task, taskId } from './tasks';

/** Code that never lets the chores run must not fill the memory. */
const MAX_UNSTARTED = 4096;
const unstarted: Task[] = [];

function writeUnstarted(): void {
  const time = now();
  for (const task of unstarted.splice(0))
    if (task.pending > 0 && !task.mergedInto && !task.isOver) taskId(task, time);
}

chores.push(writeUnstarted);
beforeStop.push(writeUnstarted);

export function noteUnstarted(task: Task): void {
  if (unstarted.push(task) === MAX_UNSTARTED) writeUnstarted();
}
