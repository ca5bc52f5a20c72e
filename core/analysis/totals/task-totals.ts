import type { Model } from '../../model/model';
import { actorName, siteOf } from '../../model/names';
import type { ActorRow } from '../../model/rows';
import { HoldFlag, State } from '../../model/schema';
import { isThread, nameKey, siteFrame } from '../queries';
import type { TaskTotals } from './totals';

const STATE_COUNT = State.Io + 1;

interface Group {
  readonly name: string;
  readonly site?: string;
  readonly actors: ActorRow[];
  readonly msByState: Float64Array;
  steps: number;
}

/** The group of each actor; a thread has none. Frames that differ only by column are one site. */
function groupTasks(model: Model): (Group | undefined)[] {
  const byRows = new Map<number, Group>();
  const byText = new Map<string, Group>();
  return new Array<undefined>(model.actors.length).fill(undefined).map((_, actor) => {
    if (isThread(model, actor)) return undefined;
    const stack = model.actors.stack[actor];
    const key = nameKey(model, actor) * (model.frames.length + 1) + siteFrame(model, stack) + 1;
    let group = byRows.get(key);
    if (!group) {
      const [name, site] = [actorName(model, actor), siteOf(model, stack)];
      const text = `${name}\n${site}`;
      const msByState = new Float64Array(STATE_COUNT);
      group = byText.get(text) ?? { name, site, actors: [], msByState, steps: 0 };
      byText.set(text, group);
      byRows.set(key, group);
    }
    group.actors.push(actor);
    return group;
  });
}

export function totalTasks(model: Model): TaskTotals[] {
  const { spans, holds } = model;
  const groups = groupTasks(model);
  for (let span = 0; span < spans.length; span++) {
    const group = groups[spans.actor[span]];
    if (group) group.msByState[spans.state[span]] += spans.end[span] - spans.start[span];
  }
  for (let hold = 0; hold < holds.length; hold++) {
    const group = holds.flags[hold] & HoldFlag.Step ? groups[holds.actor[hold]] : undefined;
    if (group) group.steps += holds.count[hold];
  }
  const cost = (task: TaskTotals): number => task.runningMs + task.readyMs + task.blockedMs;
  return [...new Set(groups)]
    .filter((group) => group !== undefined)
    .map(({ msByState, ...group }) => ({
      ...group,
      runningMs: msByState[State.Running],
      readyMs: msByState[State.Ready],
      blockedMs: msByState[State.Blocked],
      sleepingMs: msByState[State.Sleeping],
      ioMs: msByState[State.Io],
    }))
    .sort((a, b) => cost(b) - cost(a));
}
