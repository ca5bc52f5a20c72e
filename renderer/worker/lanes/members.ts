/** The lanes of the threads and tasks of a process, with like ones grouped. */
import { ascending, group, groups, min, sum } from 'd3-array';
import { isMainThread } from '../../../core/analysis/queries';
import { actorName, baseName, textOf } from '../../../core/model/names';
import type { ActorRow } from '../../../core/model/rows';
import { findingsAndNotes } from '../../shared/findings';
import { lazy } from '../../shared/lazy';
import type { SeriesRow } from '../../shared/rows';
import { shownSite } from '../../shared/text';
import type { OpenTrace } from '../open-trace';
import { actorLane, groupLane, plumbingLane, sumOver } from './actor-lane';
import type { Directory } from './directory';
import { withChildren } from './folders';
import type { Lane } from './lane';
import { type Member, ordered } from './ordering';
import { isLibraryThread, isPlumbing, servesRequests } from './plumbing';
import { seriesLane, seriesToOpen } from './series-lane';
import { overlapInTime, packTasks, patternOf, type TaskGroup } from './task-groups';

/** Up to this many tasks of a group get a lane each, rather than sharing rows. */
const UNPACKED_TASKS = 16;
const OPEN_TASK_LANES = 12;
/** From this many on, threads whose names differ only in their numbers share a lane. */
const LIKE_THREADS = 5;
const NO_SERIES: readonly SeriesRow[] = [];

/** One member for several, whose lanes are folded into `lane`. */
function gathered(lane: Lane, members: readonly Member[]): Member {
  return {
    lane: withChildren({ ...lane, onlyGathers: true }, ordered(lane.id, members), false),
    rank: min(members, ({ rank }) => rank) ?? Infinity,
    activeMs: sum(members, ({ activeMs }) => activeMs),
    matters: members.some(({ matters }) => matters),
  };
}

export class Members {
  private readonly seriesByActor: Map<ActorRow, SeriesRow[]>;
  private readonly involved: ReadonlySet<ActorRow>;
  private readonly named: ReadonlySet<ActorRow>;
  private readonly openSeries: ReadonlySet<SeriesRow>;

  constructor(
    private readonly trace: OpenTrace,
    private readonly directory: Directory,
  ) {
    const { series, findings } = trace.analysis;
    this.seriesByActor = group(series.keys(), (row) => series[row].actor);
    this.involved = new Set(findings.flatMap((finding) => finding.actors));
    this.named = new Set(
      findingsAndNotes(trace.analysis).flatMap(({ actors }) => actors.slice(0, UNPACKED_TASKS)),
    );
    this.openSeries = seriesToOpen(trace, this.involved);
  }

  threads(
    process: string,
    threads: readonly ActorRow[],
    tasksOf?: ReadonlyMap<ActorRow, readonly TaskGroup[]>,
  ): Member[] {
    const { model, pyramids } = this.trace;
    const nameOf = (thread: ActorRow): string => actorName(model, thread);
    const namesakes = group(threads, nameOf);
    const memberOf = (thread: ActorRow): Member =>
      this.thread(
        process,
        thread,
        tasksOf?.get(thread) ?? [],
        namesakes.get(nameOf(thread))?.length !== 1,
      );
    const isAlone = (thread: ActorRow): boolean =>
      isMainThread(model, thread) || pyramids.totals().known[thread] === 0;
    const runsOwnTasks = (thread: ActorRow): boolean =>
      tasksOf?.get(thread)?.some((tasks) => !isPlumbing(model, tasks)) ?? false;
    const alike = groups(threads, (thread) =>
      isAlone(thread) ? thread : patternOf(nameOf(thread)),
    );
    const few = alike.flatMap(([, all]) => (all.length < LIKE_THREADS ? all : []));
    const plumbing = few.filter(
      (thread) => !isAlone(thread) && !runsOwnTasks(thread) && isLibraryThread(model, thread),
    );
    const folded = new Set(plumbing.length > 1 && plumbing.length < threads.length ? plumbing : []);
    const crowds = alike.flatMap(([pattern, all]) => {
      if (all.length < LIKE_THREADS) return [];
      const name = namesakes.get(nameOf(all[0]))?.length === all.length ? nameOf(all[0]) : pattern;
      const id = this.directory.uniqueId(`${process}/threads ${pattern}`);
      return gathered(groupLane(this.trace, id, String(name), all), all.map(memberOf));
    });
    const shown = [
      ...few
        .filter((thread) => !folded.has(thread))
        .sort(ascending)
        .map(memberOf),
      ...crowds,
    ];
    if (folded.size === 0) return shown;
    const lane = plumbingLane(
      this.trace,
      `${process}/library threads`,
      'threads of libraries',
      plumbing,
    );
    return [...shown, { ...gathered(lane, plumbing.map(memberOf)), rank: Infinity, isLast: true }];
  }

  /** The user's tasks, and then one lane for those of the runtime and of libraries. */
  tasks(owner: string, all: readonly TaskGroup[]): Member[] {
    const { trace } = this;
    const namesakes = group(all, ({ name }) => name);
    const memberOf = (tasks: TaskGroup): Member => {
      const member = this.taskGroup(owner, tasks);
      if (tasks.site && namesakes.get(tasks.name)?.length !== 1) {
        const detail = [member.lane.detail, shownSite(tasks.site)].filter(Boolean).join(' · ');
        Object.assign(member.lane, { detail });
      }
      return servesRequests(trace.model, tasks)
        ? {
            ...member,
            rank: Math.min(member.rank, trace.analysis.series.length + 1),
            matters: true,
          }
        : member;
    };
    const kinds = group(all, (tasks) => isPlumbing(trace.model, tasks));
    const [own, plumbing] = [kinds.get(false) ?? [], kinds.get(true) ?? []];
    if (plumbing.length < 2) return all.map(memberOf);
    const actors = plumbing.flatMap((tasks) => tasks.actors);
    const lane = plumbingLane(trace, `${owner}/plumbing`, 'runtime and libraries', actors);
    const folded = gathered(lane, plumbing.map(memberOf));
    return [...own.map(memberOf), { ...folded, rank: Infinity, isLast: true }];
  }

  private thread(
    process: string,
    thread: ActorRow,
    all: readonly TaskGroup[],
    hasNamesake: boolean,
  ): Member {
    const { model } = this.trace;
    const tid = textOf(model, model.actors.tid[thread]);
    const id = this.directory.uniqueId(`${process}/thread ${tid || actorName(model, thread)}`);
    const lane = actorLane(this.trace, id, [thread]);
    if (hasNamesake && tid) Object.assign(lane, { name: `${lane.name} (${tid})` });
    const tasks = this.tasks(id, all);
    const own = this.member(withChildren(lane, ordered(id, tasks, OPEN_TASK_LANES), true), [
      thread,
    ]);
    return {
      ...own,
      rank: tasks.reduce((best, task) => Math.min(best, task.rank), own.rank),
      matters: own.matters || tasks.length > 0 || isMainThread(model, thread),
    };
  }

  private taskGroup(owner: string, { name, site, actors }: TaskGroup): Member {
    const { trace, directory } = this;
    const id = directory.uniqueId(`${owner}/tasks ${name} ${baseName(site ?? '')}`);
    if (!overlapInTime(trace.model, actors))
      return this.member({ ...actorLane(trace, id, actors), name }, actors);
    const lane = groupLane(trace, id, name, actors);
    const lanes = lazy(() => {
      const isFew = actors.length <= UNPACKED_TASKS;
      // Whoever a finding names has a row alone, so that it shows nobody else's waits.
      const isAlone = (actor: ActorRow): boolean => isFew || this.named.has(actor);
      const rows = [
        ...actors.filter(isAlone).map((actor) => [actor]),
        ...packTasks(
          trace.model,
          actors.filter((actor) => !isAlone(actor)),
        ),
      ];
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
  private member(lane: Lane, actors: readonly ActorRow[]): Member {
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
