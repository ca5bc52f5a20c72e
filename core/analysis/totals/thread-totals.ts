import { Feature, ResourceKind } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import type { ActorRow } from '../../model/rows';
import { Accuracy, HoldFlag, State } from '../../model/schema';
import { NONE } from '../../model/table';
import { isLockWait } from '../contention';
import { isKind, isThread, observes, resourcesOfKind } from '../queries';
import type { GilTotals, ThreadTotals } from './totals';

function cpuUsed({ cpu, index, actors }: Model, thread: ActorRow): Milliseconds | undefined {
  const rows = index.cpuByThread.of(thread);
  if (rows.length === 0) return undefined;
  const [first, last] = [rows[0], rows[rows.length - 1]];
  // The first reading may include time from before the recording.
  const before = Math.min(cpu.used[first], Math.max(0, cpu.time[first] - actors.start[thread]));
  return cpu.used[last] - cpu.used[first] + before;
}

export function totalThreads(model: Model): ThreadTotals[] {
  const { actors, spans, holds, waits, slices } = model;
  const [gilHeld, gilWait, lockWait, sliceCount] = [0, 0, 0, 0].map(
    () => new Float64Array(actors.length),
  );
  for (let hold = 0; hold < holds.length; hold++) {
    if (!isKind(model, holds.resource[hold], ResourceKind.Gil)) continue;
    gilHeld[holds.actor[hold]] += holds.end[hold] - holds.start[hold];
  }
  for (let span = 0; span < spans.length; span++) {
    if (spans.state[span] !== State.Ready) continue;
    if (!isKind(model, spans.resource[span], ResourceKind.Gil)) continue;
    gilWait[spans.actor[span]] += spans.end[span] - spans.start[span];
  }
  for (let wait = 0; wait < waits.length; wait++) {
    if (isLockWait(model, wait))
      lockWait[waits.actor[wait]] += waits.woken[wait] - waits.start[wait];
  }
  for (let slice = 0; slice < slices.length; slice++) sliceCount[slices.actor[slice]]++;
  for (let task = 0; task < actors.length; task++) {
    const thread = actors.thread[task];
    if (thread !== NONE && !isThread(model, task)) sliceCount[thread] += sliceCount[task];
  }

  const threads: ThreadTotals[] = [];
  for (let actor = 0; actor < actors.length; actor++) {
    if (!isThread(model, actor)) continue;
    const hasGil = observes(model, actors.process[actor], Feature.Gil);
    const hasLocks = observes(model, actors.process[actor], Feature.Locks);
    threads.push({
      actor,
      name: actorName(model, actor),
      slices: sliceCount[actor],
      gilHeldMs: hasGil ? gilHeld[actor] : undefined,
      gilWaitMs: hasGil ? gilWait[actor] : undefined,
      lockWaitMs: hasLocks ? lockWait[actor] : undefined,
      cpuMs: cpuUsed(model, actor),
    });
  }
  const cost = ({ actor }: ThreadTotals): number =>
    gilHeld[actor] + gilWait[actor] + lockWait[actor];
  return threads.sort((a, b) => cost(b) - cost(a) || b.slices - a.slices);
}

export function totalGil(model: Model): GilTotals | null {
  const { holds } = model;
  const gils = resourcesOfKind(model, ResourceKind.Gil);
  if (gils.length === 0) return null;
  let handoffs = 0;
  let exact = true;
  for (const gil of gils) {
    let holder = NONE;
    for (const hold of model.index.holdsByResource.of(gil)) {
      if (holder !== NONE && holds.actor[hold] !== holder) handoffs++;
      if (holds.accuracy[hold] !== Accuracy.Exact) exact = false;
      holder = holds.flags[hold] & HoldFlag.Lost ? NONE : holds.actor[hold];
    }
  }
  return { handoffs, accuracy: exact ? 'exact' : 'sampled' };
}
