import { group } from 'd3-array';
import { isHeld } from '../../../core/analysis/queries';
import { ActorFlag, ActorKind, Feature, ResourceKind } from '../../../core/format/vocabulary';
import { actorName, baseName, resourceName, textOf } from '../../../core/model/names';
import { NONE } from '../../../core/model/table';
import { formatCount } from '../../../core/text/units';
import { lazy } from '../lazy';
import type { OpenTrace } from '../open-trace';

import { actorLane, groupLane, sumOver } from './actor-lane';
import { counterLane } from './counter-lane';
import type { Drawer, Lane } from './lane';
import { resourceLane } from './resource-lane';
import { seriesLane, seriesToOpen } from './series-lane';
import { groupTasks, overlapInTime, packTasks, type TaskGroup } from './task-groups';

/** How many of each are in plain sight at first. The rest are a click away. */

const OPEN_LOCKS = 4;
const OPEN_COUNTERS = 4;
/** Up to this many tasks of a group get a lane each, rather than sharing rows. */
const UNPACKED_TASKS = 16;
/** A lane that ran or lost less than this share of what its busiest sibling did is idle. */
const IDLE_SHARE = 0.002;
const FEW_LANES = 5;

interface Ranked {
  readonly lane: Lane;
  /** The first of the series that are open, of its own or of a task's. */
  readonly series: number;
  /** Whether a finding names it. */
  readonly isInvolved: boolean;
  readonly activeMs: number;
  /** Whether it must stay in sight however little it did. */
  readonly matters: boolean;
}

/** Every lane of a trace, in the order that tells its story best, and the way to each. */
export class LaneTree {
  readonly roots: readonly Lane[];
  readonly processIds: string[] = [];
  readonly byResource = new Map<number, Lane>();
  readonly bySeries = new Map<number, Lane>();
  readonly byCounter = new Map<number, Lane>();
  private readonly byActor: Lane[];
  private readonly ids = new Map<string, number>();
  private readonly seriesByActor: Map<number, number[]>;
  private readonly involved: ReadonlySet<number>;
  private readonly openSeries: ReadonlySet<number>;

  constructor(private readonly trace: OpenTrace) {
    const { model, analysis } = trace;
    const { actors, resources, counters } = model;
    this.byActor = new Array<Lane>(actors.length);
    this.seriesByActor = group(analysis.series.keys(), (row) => analysis.series[row].actor);
    this.involved = new Set(analysis.findings.flatMap((finding) => finding.actors));

    this.openSeries = seriesToOpen(trace, this.involved);

    const threads = [...actors.kind.keys()].filter((at) => actors.kind[at] === ActorKind.Thread);
    const threadsOf = group(threads, (thread) => actors.process[thread]);
    const resourcesOf = group(resources.kind.keys(), (resource) => resources.process[resource]);
    const countersOf = group(counters.name.keys(), (counter) => counters.process[counter]);
    const tasksOf = group(
      groupTasks(model),
      (tasks) => tasks.process,
      (tasks) => tasks.thread,
    );

    const troubled = actors.process[analysis.findings.at(0)?.actors.at(0) ?? NONE];
    const processes = model.processes.map(({ pid, name, runtime, features, start }, process) => {
      const id = this.uniqueId(`process ${pid}`);
      this.processIds.push(id);
      const tasksOn = (thread: number, owner: string): Ranked[] =>
        (tasksOf.get(process)?.get(thread) ?? []).map((tasks) => this.tasks(owner, tasks));
      const members = [
        ...(threadsOf.get(process) ?? []).map((thread) => this.thread(id, thread, tasksOn)),
        ...tasksOn(NONE, id),
      ];
      const children = [
        ...this.resources(id, resourcesOf.get(process) ?? []),
        ...this.ordered(id, members),
        ...this.counters(id, countersOf.get(process) ?? []),
      ];
      const isLauncher = (features & Feature.Launcher) !== 0 && model.processes.length > 1;
      const lane: Lane = {
        id,
        kind: 'process',
        name: name || `process ${pid}`,
        detail: [runtime, name && `pid ${pid}`].filter(Boolean).join(' · '),
        start,
        lostMs: members.reduce((sum, member) => sum + (member.lane.lostMs ?? 0), 0),
      };
      return {
        lane: withChildren(lane, children, !isLauncher),
        place: isLauncher ? 2 : Number(process !== troubled),
        count: children.length,
      };
    });
    const shared = this.counters('trace', countersOf.get(NONE) ?? []);
    this.roots = processes
      .filter(({ count }) => count > 0)
      .sort((a, b) => a.place - b.place)
      .map(({ lane }) => lane)
      .concat(shared);
  }

  /** The innermost lane that shows an actor, whether or not it is in sight. */
  laneOf(actor: number): Lane | undefined {
    const lane = this.byActor[actor] as Lane | undefined;
    if (lane?.kind === 'tasks') lane.children?.lanes();
    return this.byActor[actor];
  }

  private uniqueId(wanted: string): string {
    const taken = this.ids.get(wanted) ?? 0;
    this.ids.set(wanted, taken + 1);
    return taken === 0 ? wanted : `${wanted} (${taken})`;
  }

  private thread(
    process: string,
    thread: number,
    tasksOn: (thread: number, owner: string) => Ranked[],
  ): Ranked {
    const { model } = this.trace;
    const tid = textOf(model, model.actors.tid[thread]) || actorName(model, thread);
    const id = this.uniqueId(`${process}/thread ${tid}`);
    const tasks = tasksOn(thread, id);
    const lane = withChildren(actorLane(this.trace, id, [thread]), this.ordered(id, tasks), true);
    const own = this.ranked(lane, [thread]);
    return {
      ...own,
      series: tasks.reduce((best, task) => Math.min(best, task.series), own.series),
      isInvolved: own.isInvolved || tasks.some((task) => task.isInvolved),
      matters: own.matters || tasks.length > 0 || (model.actors.flags[thread] & ActorFlag.Main) > 0,
    };
  }

  private tasks(owner: string, { name, site, actors }: TaskGroup): Ranked {
    const { trace } = this;
    const id = this.uniqueId(`${owner}/tasks ${name} ${baseName(site ?? '')}`);
    if (!overlapInTime(trace.model, actors)) {
      return this.ranked({ ...actorLane(trace, id, actors), name }, actors);
    }
    const lane = groupLane(trace, id, name, actors);
    const lanes = lazy(() => {
      const isFew = actors.length <= UNPACKED_TASKS;
      const rows = isFew ? actors.map((actor) => [actor]) : packTasks(trace.model, actors);
      return rows.map((row, at) => {
        const child = actorLane(trace, `${id}/${at}`, row);
        const member = { ...child, name: row.length > 1 ? name : child.name, parent: lane };
        for (const actor of row) this.byActor[actor] = member;
        return member;
      });
    });
    return this.ranked(Object.assign(lane, { children: { lanes, startsOpen: false } }), actors);
  }

  /** Files a lane under its actors, and gives it the overlays of their series. */
  private ranked(lane: Lane, actors: readonly number[]): Ranked {
    const { model, pyramids } = this.trace;
    const { running, lost, known } = pyramids.totals();
    const rows: number[] = [];
    let matters = false;
    for (const actor of actors) {
      this.byActor[actor] = lane;
      rows.push(...(this.seriesByActor.get(actor) ?? []));
      matters ||= model.index.slicesByActor.count(actor) > 0;
      matters ||= known[actor] === 0 && model.index.samplesByThread.count(actor) > 0;
    }
    const overlays = rows.map((row) => {
      const { site, name } = this.trace.analysis.series[row];
      const id = this.uniqueId(`${lane.id}/series ${site ?? name}`);
      const overlay = { ...seriesLane(this.trace, id, row), parent: lane };
      this.bySeries.set(row, overlay);
      return overlay;
    });
    const series = rows.reduce(
      (best, row) => (this.openSeries.has(row) ? Math.min(best, row) : best),
      Infinity,
    );
    const drawer: Drawer = { lanes: () => overlays, startsOpen: series < Infinity };
    if (rows.length > 0) Object.assign(lane, { series: drawer });
    const activeMs = sumOver(actors, running) + sumOver(actors, lost);
    const isInvolved = actors.some((actor) => this.involved.has(actor));
    return {
      lane,
      series,
      isInvolved,
      activeMs,
      matters: matters || isInvolved || rows.length > 0,
    };
  }

  /** Periodic lanes first, then those that a finding names, and idle ones folded away at the end. */
  private ordered(owner: string, members: Ranked[]): Lane[] {
    const busiest = members.reduce((most, { activeMs }) => Math.max(most, activeMs), 0);
    const isIdle = ({ matters, activeMs }: Ranked): boolean =>
      !matters && activeMs <= busiest * IDLE_SHARE;
    // By order of magnitude, so that lanes which are about as busy keep the order of their starts.
    const magnitude = ({ activeMs }: Ranked): number =>
      Math.floor(Math.log10((busiest + 1) / (activeMs + 1)));
    const place = ({ series, isInvolved }: Ranked): number =>
      Math.min(series, this.trace.analysis.series.length + Number(!isInvolved));
    members.sort((a, b) => place(a) - place(b) || magnitude(a) - magnitude(b));
    const idle = members.filter(isIdle);
    if (members.length <= FEW_LANES || idle.length < 2 || idle.length === members.length) {
      return members.map(({ lane }) => lane);
    }
    const name = formatCount(idle.length, 'idle lane');
    return [
      ...members.filter((member) => !isIdle(member)).map(({ lane }) => lane),
      folder(
        `${owner}/idle`,
        name,
        idle.map(({ lane }) => lane),
      ),
    ];
  }

  private resources(process: string, all: readonly number[]): Lane[] {
    const { model, pyramids } = this.trace;
    const { kind } = model.resources;
    const { lostTo } = pyramids.totals();
    const laneOf = (resource: number): Lane => {
      const id = this.uniqueId(`${process}/resource ${resourceName(model, resource)}`);
      const lane = resourceLane(this.trace, id, resource);
      this.byResource.set(resource, lane);
      return lane;
    };
    const isLock = (resource: number): boolean => kind[resource] > ResourceKind.Loop;
    const shown = all.filter((resource) =>
      isLock(resource)
        ? isHeld(model, resource) && lostTo[resource] > 0
        : model.index.holdsByResource.count(resource) > 0,
    );
    const locks = shown.filter(isLock).map(laneOf);
    locks.sort((a, b) => (b.lostMs ?? 0) - (a.lostMs ?? 0));
    return [
      ...shown.filter((resource) => !isLock(resource)).map(laneOf),
      ...firstFew(`${process}/locks`, 'more contended lock', locks, OPEN_LOCKS),
    ];
  }

  private counters(process: string, all: readonly number[]): readonly Lane[] {
    const { model } = this.trace;
    const lanes = all.map((counter) => {
      const id = this.uniqueId(`${process}/counter ${textOf(model, model.counters.name[counter])}`);
      const lane = counterLane(model, id, counter);
      this.byCounter.set(counter, lane);
      return lane;
    });
    return firstFew(`${process}/counters`, 'more counter', lanes, OPEN_COUNTERS);
  }
}

function withChildren(lane: Lane, children: readonly Lane[], startsOpen: boolean): Lane {
  if (children.length === 0) return lane;
  for (const child of children) child.parent = lane;
  return Object.assign(lane, { children: { lanes: () => children, startsOpen } });
}

function folder(id: string, name: string, children: readonly Lane[]): Lane {
  return withChildren({ id, kind: 'folder', name }, children, false);
}

function firstFew(
  id: string,
  noun: string,
  lanes: readonly Lane[],
  count: number,
): readonly Lane[] {
  if (lanes.length <= count + 1) return lanes;
  const rest = lanes.slice(count);
  return [...lanes.slice(0, count), folder(id, formatCount(rest.length, noun), rest)];
}
