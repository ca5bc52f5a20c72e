import { Between } from '../../../core/format/vocabulary';
import { type Nanoseconds, now } from '../ring/stream';
import type { Scheduled } from './running';
import { beginCountedStep, step, workingFor } from './steps';
import type { Task } from './tasks';

/** A callback of the program's that is ready from the moment it is scheduled. */
export class Soon implements Scheduled {
  private readonly waker = workingFor();
  private readonly readyAt: Nanoseconds = now();
  private readonly wakes = step.wakes;
  private readonly lineage = step.lineage;

  constructor(private readonly task: Task) {}

  enter(): void {
    step.wakes = this.wakes;
    step.lineage = this.lineage;
    beginCountedStep(this.task, Between.Ready, this.waker, this.readyAt);
  }
}
