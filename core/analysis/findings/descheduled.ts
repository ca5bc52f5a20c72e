/** A thread that seems to run may only be waiting for a core. */
import type { Model } from '../../model/model';
import { formatDuration } from '../../text/units';
import { mostCpu } from '../causes/running-code';
import { lengthOf, type Stretch } from '../queries';
import { DESCHEDULED } from '../thresholds';

/** Whether a stretch of running was long only because the machine was busy. */
export function wasDescheduled(model: Model, thread: number, stretch: Stretch): boolean {
  const used = mostCpu(model, thread, stretch);
  return DESCHEDULED.some(({ ms, cpuMs }) => lengthOf(stretch) < ms && used < cpuMs);
}

/** A sentence for a stretch of running that was mostly off the CPU; otherwise empty. */
export function offCpuNote(model: Model, thread: number, stretch: Stretch): string {
  const cpuMs = mostCpu(model, thread, stretch);
  if (cpuMs > lengthOf(stretch) / 3) return '';
  return `It used at most ${formatDuration(cpuMs)} of CPU in that time: the machine was busy, or it waited in a call that was not observed.`;
}
