/** A thread that seems to run may only be waiting for a core. */
import type { Model } from '../../model/model';
import { formatDuration } from '../../text/units';
import { mostCpu } from '../causes/running-code';
import { lengthOf, type Stretch } from '../queries';

/** A busy machine takes no longer to come back to a thread; a call that was not observed may. */
const LONGEST_DESCHEDULED_MS = 250;
const LITTLE_CPU_MS = 30;

/** Whether a stretch of running was long only because the machine was busy. */
export function wasDescheduled(model: Model, thread: number, stretch: Stretch): boolean {
  return (
    lengthOf(stretch) < LONGEST_DESCHEDULED_MS && mostCpu(model, thread, stretch) < LITTLE_CPU_MS
  );
}

/** A sentence for a stretch of running that was mostly off the CPU; otherwise empty. */
export function offCpuNote(model: Model, thread: number, stretch: Stretch): string {
  const cpuMs = mostCpu(model, thread, stretch);
  if (cpuMs > lengthOf(stretch) / 3) return '';
  return `It used at most ${formatDuration(cpuMs)} of CPU in that time: the machine was busy, or it waited in a call that was not observed.`;
}
