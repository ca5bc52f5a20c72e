import { greatest } from 'd3-array';
import { isThread, type Stretch } from '../../../core/analysis/queries';
import { actorName, siteOf } from '../../../core/model/names';
import type { ActorRow, StackRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { formatCount } from '../../../core/text/units';
import { lazyByKey } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { type Tone, TONE_TOKENS } from '../../shared/colors';
import type { TableRow } from '../../shared/rows';
import { SHOWN_TONES, timeByFamily, TONE_COUNT, toneName } from '../panels/state-time';
import { type Column, duration, type TableSource } from './table';

const LOST = 'Time lost';

/** A column for each state, after one for the time that was ready or blocked. */
function stateColumns(msOf: (row: TableRow, tone: Tone) => number): Column[] {
  const lost = (row: TableRow): number => msOf(row, State.Ready) + msOf(row, State.Blocked);
  return [
    duration(LOST, lost, '--border-strong', 'Ready or blocked: others were in its way'),
    ...SHOWN_TONES.map((tone) => {
      const label = toneName(tone).replace(/^./, (first) => first.toUpperCase());
      return duration(label, (row) => msOf(row, tone), TONE_TOKENS[tone]);
    }),
  ];
}

/** The time by tone of each row, where `rowOf` gives an actor's row or -1. */
function sumStates({ model, pyramids }: OpenTrace, length: number, rowOf: Int32Array): Column[] {
  const { actor, start, end } = model.spans;
  const tones = pyramids.tones();
  const sums = new Float64Array(length * TONE_COUNT);
  for (let span = 0; span < tones.length; span++) {
    const row = rowOf[actor[span]];
    if (row >= 0) sums[row * TONE_COUNT + tones[span]] += end[span] - start[span];
  }
  return stateColumns((row, tone) => sums[row * TONE_COUNT + tone]);
}

/** Tasks by name and site. A row leads to the one of its tasks that lost the most time. */
export function taskGroupTable(trace: OpenTrace): TableSource {
  const { tasks } = trace.analysis;
  const { lost, running } = trace.pyramids.totals();
  const rowOf = new Int32Array(trace.model.actors.length).fill(-1);
  tasks.forEach(({ actors }, row) => actors.forEach((actor) => (rowOf[actor] = row)));
  return {
    length: tasks.length,
    sortedBy: [LOST, 'Running'],
    columns: [
      { label: 'Task', kind: 'text', grow: 3, value: (row) => tasks[row].name },
      { label: 'Line', kind: 'site', grow: 2, value: (row) => tasks[row].site ?? '' },
      { label: 'Tasks', kind: 'count', value: (row) => tasks[row].actors.length },
      { label: 'Steps', kind: 'count', value: (row) => tasks[row].steps },
      ...sumStates(trace, tasks.length, rowOf),
    ],
    placeOf(row) {
      const worst = greatest(
        tasks[row].actors,
        (actor) => lost[actor] + running[actor],
      ) as ActorRow;
      return { subject: { kind: 'actor', row: worst } };
    },
  };
}

export function everyTaskTable(trace: OpenTrace): TableSource {
  const { model } = trace;
  const { start, end, stack } = model.actors;
  const rowOf = new Int32Array(model.actors.length).fill(-1);
  const tasks = new Uint32Array(rowOf.length);
  let length = 0;
  for (let actor = 0; actor < rowOf.length; actor++) {
    if (!isThread(model, actor)) tasks[(rowOf[actor] = length++)] = actor;
  }
  const siteOfStack = lazyByKey((at: StackRow) => siteOf(model, at) ?? '');
  return {
    length,
    sortedBy: [LOST, 'Running'],
    columns: [
      { label: 'Task', kind: 'text', grow: 3, value: (row) => actorName(model, tasks[row]) },
      { label: 'Line', kind: 'site', grow: 2, value: (row) => siteOfStack(stack[tasks[row]]) },
      { label: 'Start', kind: 'time', value: (row) => start[tasks[row]] },
      duration('Duration', (row) => end[tasks[row]] - start[tasks[row]], '--border-strong'),
      ...sumStates(trace, length, rowOf),
    ],
    placeOf: (row) => ({ subject: { kind: 'actor', row: tasks[row] } }),
  };
}

export function rangeTable(trace: OpenTrace, range: Stretch): TableSource {
  const families = timeByFamily(trace, range);
  return {
    length: families.length,
    sortedBy: [LOST, 'Running'],
    columns: [
      { label: 'Name', kind: 'text', grow: 3, value: (row) => families[row].name },
      {
        label: 'Kind',
        kind: 'text',
        grow: 2,
        value: (row) => {
          const { count, isThread } = families[row];
          const noun = isThread ? 'thread' : 'task';
          return count > 1 ? formatCount(count, noun) : noun;
        },
      },
      ...stateColumns((row, tone) => families[row].msByTone[tone]),
    ],
    placeOf: (row) => ({ subject: { kind: 'span', row: families[row].span } }),
  };
}
