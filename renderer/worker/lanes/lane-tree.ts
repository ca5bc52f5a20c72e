import { group } from 'd3-array';
import { allThreads, isHeld } from '../../../core/analysis/queries';
import { Feature, ResourceKind } from '../../../core/format/vocabulary';
import { resourceName, textOf } from '../../../core/model/names';
import type { CounterRow, ProcessRow, ResourceRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { findingsAndNotes } from '../../shared/findings';
import { lazyByKey } from '../../shared/lazy';
import type { FindingRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { counterLane } from './counter-lane';
import { Directory } from './directory';
import { findingLanes } from './finding-lanes';
import { firstFew, folder, withChildren } from './folders';
import type { Lane } from './lane';
import { latencyLane } from './latency-lane';
import { Members } from './members';
import { ordered } from './ordering';
import { resourceLane } from './resource-lane';
import { groupTasks } from './task-groups';

/** How many of each are in plain sight at first. The rest are a click away. */
const OPEN_LOCKS = 4;
const OPEN_COUNTERS = 4;
/** A lock whose waiters lost less than this share of the trace is folded away. */
const NOTABLE_LOCK_SHARE = 0.01;

/** The order of processes. The last, launchers and idle ones, are folded. */
enum Place {
  Troubled,
  Serving,
  Other,
  Last,
}

/** Every lane of a trace: by process, its resources, its threads with their tasks, and its counters. */
export class LaneTree extends Directory {
  readonly roots: readonly Lane[];
  readonly hasSeveralStacks: boolean;
  readonly findingLanes = lazyByKey((row: FindingRow | undefined) => {
    const { analysis } = this.trace;
    const finding =
      row === undefined ? analysis.findings.at(0) : findingsAndNotes(analysis).at(row);
    return finding && findingLanes(this.trace, finding);
  });
  readonly latencyLane = lazyByKey((route: string | undefined) => latencyLane(this.trace, route));
  /** The resources that a finding names. */
  private readonly named: ReadonlySet<ResourceRow>;

  constructor(private readonly trace: OpenTrace) {
    const { model, analysis } = trace;
    const { actors, resources, counters } = model;
    super(actors.length);
    this.named = new Set(analysis.findings.flatMap((finding) => finding.resources));

    const threadsOf = group(allThreads(model), (thread) => actors.process[thread]);
    const resourcesOf = group(resources.kind.keys(), (resource) => resources.process[resource]);
    const countersOf = group(counters.name.keys(), (counter) => counters.process[counter]);
    const tasksOf = group(
      groupTasks(model),
      (tasks) => tasks.process,
      (tasks) => tasks.thread,
    );
    const [{ slices, samples }, first] = [
      model,
      model.slices.actor.at(0) ?? model.samples.thread.at(0),
    ];
    this.hasSeveralStacks = [slices.actor, samples.thread].some((owners) =>
      owners.some((owner) => owner !== first),
    );
    const members = new Members(trace, this);

    const namesakes = group(model.processes, ({ name }) => name);
    const troubled = actors.process[analysis.findings.at(0)?.actors.at(0) ?? NONE];
    const serving = new Set(
      analysis.routes
        .filter(({ origin }) => origin === 'request')
        .flatMap(({ slowest, typical }) => [slowest, typical])
        .map((request) => actors.process[model.requests.actor[request]]),
    );
    const placeOf = (process: ProcessRow): Place =>
      process === troubled ? Place.Troubled : serving.has(process) ? Place.Serving : Place.Other;
    const processes = model.processes.map(({ pid, name, runtime, features, start }, process) => {
      const id = (this.processIds[process] = this.uniqueId(`process ${pid}`));
      const tasks = tasksOf.get(process);
      const own = [
        ...members.threads(id, threadsOf.get(process) ?? [], tasks),
        ...members.tasks(id, tasks?.get(NONE) ?? []),
      ];
      const children = [
        ...this.resources(id, resourcesOf.get(process) ?? []),
        ...ordered(id, own),
        ...this.counters(id, countersOf.get(process) ?? []),
      ];
      const isNamesake = name !== '' && (namesakes.get(name)?.length ?? 0) > 1;
      const lane: Lane = {
        id,
        kind: 'heading',
        name: isNamesake ? `${name} (${pid})` : name || `process ${pid}`,
        detail: [runtime, name && !isNamesake && `pid ${pid}`].filter(Boolean).join(' · '),
        start,
        lostMs: own.reduce((sum, member) => sum + (member.lane.lostMs ?? 0), 0),
      };
      const isLauncher = (features & Feature.Launcher) !== 0 && model.processes.length > 1;
      const isIdle =
        own.length === children.length &&
        own.every(
          ({ lane, activeMs }) => activeMs === 0 && !lane.children && !lane.parts?.().length,
        );
      const place = isLauncher || isIdle ? Place.Last : placeOf(process);
      return {
        lane: withChildren(lane, children, place < Place.Last || model.processes.length === 1),
        place,
      };
    });
    this.roots = processes
      .filter(({ lane }) => lane.children)
      .sort((a, b) => a.place - b.place)
      .map(({ lane }) => lane)
      .concat(this.counters('trace', countersOf.get(NONE) ?? []));
  }

  private resources(process: string, all: readonly ResourceRow[]): Lane[] {
    const { model, pyramids } = this.trace;
    const { lostTo } = pyramids.totals();
    const laneOf = (resource: ResourceRow): Lane => {
      const id = this.uniqueId(`${process}/resource ${resourceName(model, resource)}`);
      const lane = resourceLane(this.trace, id, resource);
      this.byResource.set(resource, lane);
      return lane;
    };
    const isLock = (resource: ResourceRow): boolean =>
      model.resources.kind[resource] > ResourceKind.Loop;
    const runtimes = all.filter(
      (resource) => !isLock(resource) && model.index.holdsByResource.count(resource) > 0,
    );
    // A lock that was never given back matters even if nobody has waited for it yet.
    const matters = (resource: ResourceRow): boolean =>
      lostTo[resource] > 0 || this.named.has(resource);
    const locks = all
      .filter((resource) => isLock(resource) && matters(resource) && isHeld(model, resource))
      .sort((a, b) => lostTo[b] - lostTo[a]);
    const isNotable = (resource: ResourceRow, rank: number): boolean =>
      rank < OPEN_LOCKS &&
      (lostTo[resource] >= NOTABLE_LOCK_SHARE * model.info.durationMs || this.named.has(resource));
    const shown = [...runtimes, ...locks.filter(isNotable)].map(laneOf);
    const rest = locks.filter((resource, rank) => !isNotable(resource, rank)).map(laneOf);
    const noun = rest.length < locks.length ? 'more contended lock' : 'briefly contended lock';
    return rest.length > 0 ? [...shown, folder(`${process}/locks`, noun, rest)] : shown;
  }

  private counters(process: string, all: readonly CounterRow[]): readonly Lane[] {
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
