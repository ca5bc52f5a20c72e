import { group } from 'd3-array';
import { perModel } from '../../../core/analysis/per-model';
import { isThread, nameKey } from '../../../core/analysis/queries';
import { actorName } from '../../../core/model/names';
import type { ActorRow } from '../../../core/model/rows';
import { NUMBERED_NAMES, patternOf } from '../lanes/task-groups';

/** The threads, or the tasks, that go by one name, or by many that differ only in their numbers. */
export interface Family {
  readonly name: string;
  readonly isThread: boolean;
  /** Its first member, whose colour it has. */
  readonly actor: ActorRow;
}

export const familiesOf = perModel((model): { families: Family[]; byActor: Int32Array } => {
  const byActor = new Int32Array(model.actors.length);
  const named: (Family & { readonly at: number })[] = [];
  const atByKey = new Int32Array(2 * (model.strings.length + 2)).fill(-1);
  for (let actor = 0; actor < byActor.length; actor++) {
    const thread = isThread(model, actor);
    const key = 2 * nameKey(model, actor) + Number(thread);
    if (atByKey[key] < 0) {
      atByKey[key] = named.length;
      named.push({ name: actorName(model, actor), isThread: thread, actor, at: named.length });
    }
    byActor[actor] = atByKey[key];
  }

  const families: Family[] = [];
  const familyAt = new Int32Array(named.length);
  for (const alike of group(named, (each) => `${each.isThread} ${patternOf(each.name)}`).values()) {
    const areOne = alike.length > NUMBERED_NAMES;
    if (areOne) families.push({ ...alike[0], name: patternOf(alike[0].name) });
    for (const each of alike)
      familyAt[each.at] = (areOne ? families.length : families.push(each)) - 1;
  }
  return { families, byActor: byActor.map((at) => familyAt[at]) };
});
