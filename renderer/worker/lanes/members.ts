/** The threads and tasks of a process, in the order that tells its story best. */
import { group } from 'd3-array';
import { ActorFlag } from '../../../core/format/vocabulary';
import { actorName, baseName, textOf } from '../../../core/model/names';
import { lazy } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { actorLane, groupLane, sumOver } from './actor-lane';
import type { Directory } from './directory';
import { firstFew, folder, withChildren } from './folders';
import type { Lane } from './lane';
import { seriesLane, seriesToOpen } from './series-lane';
import { overlapInTime, packTasks, type TaskGroup } from './task-groups';

/** Up to this many tasks of a group get a lane each, rather than sharing rows. */
const UNPACKED_TASKS = 16;
const OPEN_TASK_LANES = 12;
/** A lane that did less than this share of what its busiest sibling did is idle. */
const IDLE_SHARE = 0.002;
const FEW_LANES = 5;
const NO_SERIES: readonly number[] = [];

export interface Member {
  readonly lane: Lane;
  /** The row of its first open series; past those, for one that a finding names; else infinite. */
  readonly rank: number;
  readonly activeMs: number;
  /** Whether it must stay in sight however little it did. */
  readonly matters: boolean;
}

export class Members {
  private readonly seriesByActor: Map<number, number[]>;
  private readonly involved: ReadonlySet<number>;
  private readonly openSeries: ReadonlySet<number>;

  constructor(
    private readonly trace: OpenTrace,
    private readonly directory: Directory,
  ) {
    const { series, findings } = trace.analysis;
    this.seriesByActor = group(series.keys(), (row) => series[row].actor);
    this.involved = new Set(findings.flatMap((finding) => finding.actors));
    this.openSeries = seriesToOpen(trace, this.involved);
  }

  thread(process: string, thread: number, groups: readonly TaskGroup[]): Member {
    const { model } = this.trace;
    const tid = textOf(model, model.actors.tid[thread]) || actorName(model, thread);
    const id = this.directory.uniqueId(`${process}/thread ${tid}`);
    const tasks = groups.map((tasks) => this.tasks(id, tasks));
    const children = ordered(id, tasks, OPEN_TASK_LANES);
    const own = this.member(withChildren(actorLane(this.trace, id, [thread]), children, true), [
      thread,
    ]);
    return {
      ...own,
      rank: tasks.reduce((best, task) => Math.min(best, task.rank), own.rank),
      matters: own.matters || tasks.length > 0 || (model.actors.flags[thread] & ActorFlag.Main) > 0,
    };
  }

  tasks(owner: string, { name, site, actors }: TaskGroup): Member {
    const { trace, directory } = this;
    const id = directory.uniqueId(`${owner}/tasks ${name} ${baseName(site ?? '')}`);
    if (!overlapInTime(trace.model, actors))
      return this.member({ ...actorLane(trace, id, actors), name }, actors);
    const lane = groupLane(trace, id, name, actors);
    const lanes = lazy(() => {
      const isFew = actors.length <= UNPACKED_TASKS;
      const rows = isFew ? actors.map((actor) => [actor]) : packTasks(trace.model, actors);
      return rows.map((row, at) => {
        const child = actorLane(trace, `${id}/${at}`, row);
        const packed = { ...child, name: row.length > 1 ? name : child.name, parent: lane };
        directory.file(packed, row);
        return packed;
      });
    });
    return this.member(Object.assign(lane, { children: { lanes, startsOpen: false } }), actors);
  }

  /** Files a lane under its actors, and gives it the overlays of their series. */
  private member(lane: Lane, actors: readonly number[]): Member {
    const { trace, directory } = this;
    const { series } = trace.analysis;
    directory.file(lane, actors);
    const { seriesByActor, involved } = this;
    const rows =
      seriesByActor.size > 0
        ? actors.flatMap((actor) => seriesByActor.get(actor) ?? NO_SERIES)
        : [];
    let rank =
      involved.size > 0 && actors.some((actor) => involved.has(actor)) ? series.length : Infinity;
    const overlays = rows.map((row) => {
      const id = directory.uniqueId(`${lane.id}/series ${series[row].site ?? series[row].name}`);
      const overlay = { ...seriesLane(trace, id, row), parent: lane };
      directory.bySeries.set(row, overlay);
      if (this.openSeries.has(row)) rank = Math.min(rank, row);
      return overlay;
    });
    if (rows.length > 0)
      Object.assign(lane, { series: { lanes: () => overlays, startsOpen: rank < series.length } });

    const { running, lost, called } = trace.pyramids.totals();
    const activeMs = sumOver(actors, running) + sumOver(actors, lost) + sumOver(actors, called);
    return { lane, rank, activeMs, matters: rank < Infinity || rows.length > 0 };
  }
}

/** Periodic lanes first, then those that a finding names, and idle ones folded away at the end. */
export function ordered(
  owner: string,
  members: readonly Member[],
  most = Infinity,
): readonly Lane[] {
  const busiest = members.reduce((longest, { activeMs }) => Math.max(longest, activeMs), 0);
  const isIdle = ({ matters, activeMs }: Member): boolean =>
    !matters && activeMs <= busiest * IDLE_SHARE;
  // By order of magnitude, so that lanes which are about as busy keep the order of their starts.
  const magnitude = ({ activeMs }: Member): number =>
    Math.floor(Math.log10((busiest + 1) / (activeMs + 1)));
  const sorted = members.toSorted((a, b) => a.rank - b.rank || magnitude(a) - magnitude(b));
  const idle = sorted.filter(isIdle).map(({ lane }) => lane);
  const folds = members.length > FEW_LANES && idle.length > 1 && idle.length < members.length;
  const shown = sorted.filter((member) => !folds || !isIdle(member)).map(({ lane }) => lane);
  const lanes = firstFew(`${owner}/more`, 'more lane', shown, most);
  return folds ? [...lanes, folder(`${owner}/idle`, 'idle lane', idle)] : lanes;
}
