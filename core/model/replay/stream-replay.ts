import { EventKind } from '../../format/events';
import type { Nanoseconds, TraceEvent } from '../../format/trace-event';
import {
  ActorKind,
  Between,
  Feature,
  NESTED_STEP,
  Outcome,
  PeerKind,
} from '../../format/vocabulary';
import { NS_PER_MS } from '../../text/units';
import type { Milliseconds } from '../model';
import type { ModelBuilder } from '../model-builder';
import type { ActorRow } from '../rows';
import { Accuracy, HoldFlag, WaitKind } from '../schema';
import { NONE } from '../table';
import { Actors, outcomeOf } from './actors';
import { Definitions } from './definitions';
import type { Links } from './links';
import { Observations } from './observations';
import { Pauses } from './pauses';
import type { Processes } from './processes';
import { Requests } from './requests';
import { Resources } from './resources';
import { GilUse } from './thread-track';

function accuracyOf(event: TraceEvent): Accuracy {
  return event.inferred ? Accuracy.Inferred : Accuracy.Exact;
}

/** Replays the events of one agent into the model. */
export class StreamReplay {
  droppedEvents = 0;
  /** The time of the latest event of the agent's own. */
  latest: Milliseconds = 0;
  /** Until when the recorder saw the process exist. */
  aliveUntil: Milliseconds = 0;
  /** The agent stopped in good order. */
  finished = false;
  /** The recorder saw the process go before the agent had stopped. */
  vanished = false;
  readonly definitions: Definitions;
  private processRow = NONE;
  private allFeatures = 0;
  private readonly pauses: Pauses;
  private readonly requests: Requests;
  private readonly actors: Actors;
  private readonly resources: Resources;
  private readonly observations: Observations;

  constructor(
    private readonly builder: ModelBuilder,
    private readonly processes: Processes,
    links: Links,
    private readonly fromNs: Nanoseconds,
  ) {
    const definitions = (this.definitions = new Definitions(builder));
    this.pauses = new Pauses(builder.tables);
    this.actors = new Actors(builder, definitions, this);
    this.resources = new Resources(builder, definitions, this, links);
    this.requests = new Requests(builder.tables, definitions, this.actors);
    this.observations = new Observations(builder, definitions, this, this.actors, links, fromNs);
  }

  get process(): number {
    if (this.processRow === NONE) this.processRow = this.processes.addUnknown(this.latest);
    return this.processRow;
  }

  /** What is being recorded now. */
  get features(): number {
    return this.allFeatures & ~this.pauses.features;
  }

  get isPaused(): boolean {
    return (this.pauses.features & Feature.AllSteps) !== 0;
  }

  get hasProcess(): boolean {
    return this.processRow !== NONE;
  }

  replay(event: TraceEvent): void {
    const { actors, resources, definitions } = this;
    if (event.kind === EventKind.Text) return definitions.defineText(event);
    if (event.kind === EventKind.Frame) return definitions.defineFrame(event);
    if (event.kind === EventKind.Stack) return definitions.defineStack(event);

    const time = Math.max(0, this.toMs(event.time));
    if (event.kind === EventKind.Alive || (event.kind === EventKind.Finish && event.inferred)) {
      if (this.finished) return;
      this.aliveUntil = time;
      this.vanished = event.kind === EventKind.Finish;
      return;
    }
    if (time > this.latest) this.latest = time;

    switch (event.kind) {
      case EventKind.StepBegin:
        return this.beginStep(event, time);
      case EventKind.StepEnd: {
        const thread = actors.thread(event.a, time);
        thread.steps.end(time, event.detail, definitions.stack(event.b), event.c);
        return thread.settle(time);
      }
      case EventKind.GilWait:
      case EventKind.GilTake:
      case EventKind.GilDrop:
        return this.useGil(event, time);
      case EventKind.Sleep:
      case EventKind.Wait:
      case EventKind.Join:
      case EventKind.Io:
        return this.beginWait(event, time);
      case EventKind.Suspend:
        return actors.task(event.a, time).startSuspended(definitions.stack(event.b));
      case EventKind.Peer:
        return actors.living(event.a)?.meetPeer({
          kind: event.detail in PeerKind ? event.detail : PeerKind.Unknown,
          name: definitions.string(event.b),
          channel: event.c,
          sentAt: this.toMs(event.value),
        });
      case EventKind.Request:
        return this.requests.begin(event, time, this.toMs(event.value));
      case EventKind.Route:
        return this.requests.route(event);
      case EventKind.Response:
        return this.requests.respond(event, time, outcomeOf(event));
      case EventKind.Wake:
        return actors.living(event.a)?.wake(time, actors.row(event.b), outcomeOf(event));
      case EventKind.Resume:
        return actors.living(event.a)?.resume(time, actors.row(event.b), outcomeOf(event));
      case EventKind.Acquire:
        return this.acquire(event, time);
      case EventKind.Release:
        return resources
          .get(event.b)
          .release(actors.row(event.a), time, definitions.stack(event.c));
      case EventKind.Signal:
        return this.signal(event, time);
      case EventKind.Task:
        return actors.defineTask(event, time);
      case EventKind.Thread:
        return actors.defineThread(event, time);
      case EventKind.Rename:
        return actors.rename(event);
      case EventKind.End:
        return actors.end(event, time);
      case EventKind.Resource:
        return resources.define(event);
      case EventKind.RenameResource:
        return resources.rename(event);
      case EventKind.Serve:
        return this.serve(event, time);
      case EventKind.Process:
        this.allFeatures = event.detail;
        this.processRow = this.processes.describe(this.processRow, event, definitions, time);
        return;
      case EventKind.Pause:
        return this.pause(event, time);
      case EventKind.Gap:
        return this.gap(this.toMs(event.value), time, event.a);
      case EventKind.Finish:
        this.finished = true;
        this.aliveUntil = 0;
        return;
      case EventKind.Gc:
        this.latest = Math.max(this.latest, time + (event.value / NS_PER_MS || 0));
        return this.observations.replay(event, time);
      default:
        return this.observations.replay(event, time);
    }
  }

  /** Events were lost from `since` to `until`. `count` is 0 where nobody knows how many. */
  gap(since: Milliseconds, until: Milliseconds, count: number): void {
    const start = since < until ? Math.max(0, since) : until;
    this.latest = Math.max(this.latest, until);
    this.droppedEvents += count;
    if (until > 0)
      this.builder.tables.gaps.push({ process: this.process, start, end: until, count });
    this.cut(start, Outcome.Lost);
  }

  /** Ends all that is still under way. */
  close(time: Milliseconds): void {
    this.cut(time, Outcome.Open);
    this.pauses.end(time);
  }

  toMs(time: Nanoseconds): Milliseconds {
    return (time - this.fromNs) / NS_PER_MS;
  }

  private cut(time: Milliseconds, outcome: Outcome.Open | Outcome.Lost): void {
    this.actors.cut(time, outcome);
    this.resources.cut(time, outcome === Outcome.Open ? HoldFlag.Open : HoldFlag.Lost);
    this.observations.cut(time);
    this.requests.cut(time, outcome);
  }

  private pause({ a: id, detail: features }: TraceEvent, time: Milliseconds): void {
    this.pauses.end(time);
    if (features !== 0) this.pauses.begin(this.process, this.actors.row(id), features, time);
    const withThreads = (features & (Feature.Gil | Feature.Locks)) !== 0;
    if (features !== 0) {
      const isLost = (actor: ActorRow): boolean =>
        this.builder.tables.actors.kind[actor] === ActorKind.Thread ? withThreads : this.isPaused;
      this.resources.loseHolds(time, isLost);
    }
    this.actors.pause(time, withThreads, (task) => this.requests.isServing(task));
  }

  private beginStep(event: TraceEvent, time: Milliseconds): void {
    const { actors } = this;
    const thread = actors.thread(event.b, time);
    const { steps } = thread;
    if (!(event.detail & NESTED_STEP)) steps.end(time, Between.Unknown, NONE, 0);
    const task = actors.task(event.a, time);
    task.recall(time, event.detail & ~NESTED_STEP, actors.row(event.c), this.toMs(event.value));
    steps.begin(task, this.toMs(event.time), accuracyOf(event));
    actors.currentLoop = steps.resource;
    thread.settle(time);
  }

  private useGil(event: TraceEvent, time: Milliseconds): void {
    const { kind, a: id, b: stack, detail } = event;
    const accuracy = accuracyOf(event);
    const { gil } = this.resources;
    const thread = this.actors.thread(id, time);
    if (kind === EventKind.GilDrop) {
      const flags = detail ? HoldFlag.Preempted : 0;
      const at = this.definitions.stack(stack);
      if (gil.holder === thread.row) gil.release(thread.row, time, at, flags);
      if (!detail) thread.droppedAt = at;
      // An agent that only infers will not say when the thread has the GIL back.
      const next = event.inferred ? GilUse.Unseen : GilUse.Wanted;
      thread.useGil(time, detail ? next : GilUse.Released, gil.row, false, accuracy);
    } else {
      const takes = kind === EventKind.GilTake;
      if (takes && gil.holder !== thread.row) gil.acquire(thread.row, time, NONE, accuracy);
      thread.useGil(time, takes ? GilUse.Held : GilUse.Wanted, gil.row, detail !== 0, accuracy);
    }
    if (thread.ended) this.actors.forget(thread);
  }

  private beginWait(event: TraceEvent, time: Milliseconds): void {
    const { kind, c: subject } = event;
    this.actors.any(event.a, time).beginWait({
      kind: WAIT_KINDS[kind - EventKind.Sleep],
      start: this.toMs(event.time),
      stack: this.definitions.stack(event.b),
      accuracy: accuracyOf(event),
      timeout: event.value / NS_PER_MS,
      reason: event.detail,
      resource: kind === EventKind.Wait ? this.resources.get(subject) : undefined,
      target: kind === EventKind.Join ? this.actors.row(subject) : NONE,
      name: kind === EventKind.Io ? this.definitions.string(subject) : NONE,
    });
  }

  private acquire(event: TraceEvent, time: Milliseconds): void {
    const actor = this.actors.any(event.a, time);
    const resource = this.resources.toAcquire(event.b);
    const stack = this.definitions.stack(event.c);
    resource.acquire(actor.row, actor.holdStart(resource, time), stack, accuracyOf(event));
  }

  private signal(event: TraceEvent, time: Milliseconds): void {
    const { signals } = this.builder.tables;
    const resource = this.resources.get(event.b);
    const row = signals.add();
    signals.resource[row] = resource.row;
    signals.actor[row] = this.actors.row(event.a);
    signals.time[row] = time;
    signals.stack[row] = this.definitions.stack(event.c);
    resource.handOver(signals.actor[row], time);
  }

  private serve({ a: id, b: resourceId }: TraceEvent, time: Milliseconds): void {
    const thread = this.actors.thread(id, time);
    const resource = resourceId ? this.resources.get(resourceId).row : NONE;
    if (resource !== NONE) this.builder.tables.resources.thread[resource] = thread.row;
    this.actors.currentLoop = thread.steps.resource = resource;
    thread.settle(time);
  }
}

/** In the order of the four wait events. */
const WAIT_KINDS = [WaitKind.Sleep, WaitKind.Resource, WaitKind.Join, WaitKind.Io];
