/** A machine with too few cores, or a container at its limit, stretches every figure of a trace. */
import { greatest } from 'd3-array';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { allThreads, lengthOf } from '../queries';
import { BUSY_MACHINE } from '../thresholds';
import { percent } from '../wording';
import { coreWaitMs } from './descheduled';
import type { Draft } from './finding';

export function busyMachine(model: Model): Draft[] {
  const { start, end, process } = model.actors;
  const starved = allThreads(model)
    .filter((thread) => model.index.coreWaitsByThread.count(thread) > 1)
    .map((thread) => {
      const life = { start: start[thread], end: end[thread] };
      return { thread, life, ms: coreWaitMs(model, thread, life) };
    })
    .filter(({ ms, life }) => ms >= Math.max(BUSY_MACHINE.ms, BUSY_MACHINE.share * lengthOf(life)));
  const worst = greatest(starved, ({ ms }) => ms);
  if (!worst) return [];
  const { thread, life, ms } = worst;
  return [
    {
      kind: 'busy-machine',
      summary:
        `${actorName(model, thread)} of ${model.processes[process[thread]].name} could have run, but had no core, for ` +
        `${formatDuration(ms)}: ${percent(ms / lengthOf(life))} of its time. That stretches the other figures.`,
      advice: "Run fewer busy processes at once, or raise the container's limit on CPU.",
      stack: NONE,
      startMs: life.start,
      endMs: life.end,
      costMs: ms,
      actors: [thread],
      resources: [],
      isHarmless: true,
    },
  ];
}
