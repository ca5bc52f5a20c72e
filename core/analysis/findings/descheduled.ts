/** A thread that seems to run may only be waiting for a core. */
import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { ActorRow } from '../../model/rows';
import { formatDuration } from '../../text/units';
import { mostCpu } from '../causes/running-code';
import { lengthOf, overlap, type Stretch } from '../queries';
import { DESCHEDULED } from '../thresholds';

/** How long a thread had no core in a stretch, by the kernel's count; 0 where that was not read. */
export function coreWaitMs(model: Model, thread: ActorRow, stretch: Stretch): Milliseconds {
  const { time, waited } = model.coreWaits;
  const rows = model.index.coreWaitsByThread.of(thread);
  let ms = 0;
  for (let at = Math.max(1, firstAfter(rows, time, stretch.start)); at < rows.length; at++) {
    const [before, after] = [rows[at - 1], rows[at]];
    if (time[before] >= stretch.end) break;
    // The kernel counts a wait only once it is over, so a reading may hold more than its interval.
    const share = overlap(time[before], time[after], stretch) / (time[after] - time[before]);
    ms += (waited[after] - waited[before]) * (share || 0);
  }
  return Math.min(ms, lengthOf(stretch));
}

/** The part of a stretch of running that is the program's doing, and not the machine's. */
export function ownMs(model: Model, thread: ActorRow, stretch: Stretch): Milliseconds {
  return lengthOf(stretch) - coreWaitMs(model, thread, stretch);
}

/** Whether a stretch of running reached `bar` only because the machine was busy. */
export function wasDescheduled(
  model: Model,
  thread: ActorRow,
  stretch: Stretch,
  bar: Milliseconds,
): boolean {
  if (ownMs(model, thread, stretch) < bar) return true;
  const used = mostCpu(model, thread, stretch);
  return DESCHEDULED.some(({ ms, cpuMs }) => lengthOf(stretch) < ms && used < cpuMs);
}

/** A sentence for a stretch of running that was mostly off the CPU; otherwise empty. */
export function offCpuNote(model: Model, thread: ActorRow, stretch: Stretch): string {
  const [cpuMs, waitedMs] = [mostCpu(model, thread, stretch), coreWaitMs(model, thread, stretch)];
  if (waitedMs > lengthOf(stretch) / 3)
    return `For about ${formatDuration(waitedMs)} of that the machine had no core for it.`;
  if (cpuMs > lengthOf(stretch) / 3) return '';
  const why = model.index.coreWaitsByThread.count(thread) > 0 ? '' : 'the machine was busy, or ';
  return `It used at most ${formatDuration(cpuMs)} of CPU in that time: ${why}it waited in a call that was not observed.`;
}
