import { EventKind } from '../events';
import { type TraceEvent, traceEvent } from '../trace-event';
import { ActorKind, Between, Feature, NESTED_STEP } from '../vocabulary';
import { PassingNames } from './passing-names';

/** Resources have no end and the end of a task may be lost, so their numbers are capped. */
const MAX_KEPT = 100_000;
const MAX_SHARED = 1000;

/** An event with its place in the stream. */
interface Kept extends TraceEvent {
  readonly order: number;
}

interface KeptActor {
  readonly definition: Kept;
  /** The latest event that told each part of its state. */
  latest: Partial<Record<'step' | 'stepEnd' | 'wait' | 'peer' | 'wake' | 'resume' | 'gil', Kept>>;
  /** The request that it serves. */
  request?: Kept;
  route?: Kept;
  /** What outlasts steps and gaps: the loop that a thread serves, the sleep an interval repeats. */
  lasting?: Kept;
  /** Of a thread: the tasks whose steps are under way. */
  running: number[];
}

/**
 * Boils the events that leave a window down to the few that the rest still needs: the names, and
 * whatever was under way. Replayed in their order, they put a reader in the same state.
 */
export class CarriedState {
  finished = false;
  private order = 0;
  private readonly lasting = new Map<string, Kept>();
  private readonly passingNames = new PassingNames();
  private readonly actors = new Map<number, KeptActor>();
  /** A program may make a lock for each request, so resources that are alike share a definition. */
  private readonly resources = new Map<number, Kept>();
  private readonly shared = new Map<string, Kept>();
  private readonly holds = new Map<number, Kept[]>();
  private readonly slices = new Map<number, Kept[]>();

  events(): TraceEvent[] {
    const ofActors = [...this.actors.values()].flatMap(
      ({ definition, lasting, latest, request, route }) => [
        definition,
        lasting,
        request,
        route,
        ...Object.values(latest),
      ],
    );
    const open = [...this.holds.values(), ...this.slices.values()].flat();
    const all = new Set([
      ...this.lasting.values(),
      ...Array.from(this.resources, ([id, definition]) => ({ ...definition, a: id })),
      ...ofActors,
      ...open,
    ]);
    return [...all].filter((event) => event !== undefined).sort((a, b) => a.order - b.order);
  }

  absorb(event: TraceEvent): void {
    const { kind, a, b } = event;
    this.passingNames.see(event);
    if (kind === EventKind.Text) this.trimNames();
    switch (kind) {
      case EventKind.Text:
      case EventKind.Frame:
      case EventKind.Stack:
      case EventKind.Warning:
        return void this.lasting.set(`${kind} ${a}`, this.keep(event));
      case EventKind.Process:
        return void this.lasting.set(`${kind} ${event.detail} ${event.c}`, this.keep(event));
      case EventKind.Thread:
      case EventKind.Task:
        this.actors.set(a, { definition: this.keep(event), latest: {}, running: [] });
        return this.trimActors();
      case EventKind.Resource:
        this.defineResource(a, this.keep(event));
        return this.trimResources();
      case EventKind.Rename:
        return this.rename(this.actors.get(a)?.definition, event);
      case EventKind.RenameResource:
        return this.renameResource(event);
      case EventKind.End:
        return void this.actors.delete(a);
      case EventKind.Acquire:
        return this.open(this.holds, b, event);
      case EventKind.Release:
        return this.close(this.holds, b, (all) =>
          Math.max(
            0,
            all.findIndex((hold) => hold.a === a),
          ),
        );
      case EventKind.SliceBegin:
        return this.open(this.slices, event.d, event);
      case EventKind.SliceEnd:
        return this.close(this.slices, a, (all) => all.length - 1);
      case EventKind.Gap:
        return this.forgetStates(event);
      case EventKind.Pause:
        return this.pause(event);
      case EventKind.Finish:
        this.finished = true;
        return;
      default:
        return this.absorbState(event);
    }
  }

  private absorbState(event: TraceEvent): void {
    const actor = this.actors.get(event.a);
    if (!actor) return;
    const { latest, definition } = actor;
    switch (event.kind) {
      case EventKind.Serve:
        actor.lasting = this.keep(event);
        break;
      case EventKind.StepBegin: {
        const thread = this.actors.get(event.b);
        if (thread?.running.length && !(event.detail & NESTED_STEP)) {
          this.endStep(
            thread,
            traceEvent({ kind: EventKind.StepEnd, time: event.time, a: event.b }),
          );
        }
        thread?.running.push(event.a);
        actor.latest = { step: this.keep(event) };
        break;
      }
      case EventKind.StepEnd:
        this.endStep(actor, event);
        break;
      case EventKind.Sleep:
      case EventKind.Wait:
      case EventKind.Join:
      case EventKind.Io:
        latest.wait = this.keep(event);
        latest.wake = latest.resume = latest.peer = undefined;
        if (definition.kind === EventKind.Task && definition.detail === ActorKind.Interval) {
          if (event.kind === EventKind.Sleep) actor.lasting = latest.wait;
        }
        break;
      case EventKind.Suspend:
        latest.stepEnd = this.keep(event);
        break;
      case EventKind.Peer:
        latest.peer = this.keep(event);
        break;
      case EventKind.Request:
      case EventKind.Response:
        actor.request = event.kind === EventKind.Request ? this.keep(event) : undefined;
        actor.route = undefined;
        break;
      case EventKind.Route:
        actor.route = this.keep({
          ...event,
          b: event.b || (actor.route?.b ?? 0),
          c: event.c || (actor.route?.c ?? 0),
        });
        break;
      case EventKind.Wake:
        latest.wake = this.keep(event);
        break;
      case EventKind.Resume:
        latest.wait = latest.wake = latest.peer = undefined;
        latest.resume = this.keep(event);
        break;
      case EventKind.GilWait:
      case EventKind.GilTake:
      case EventKind.GilDrop:
        latest.gil = this.keep(event);
        if (!latest.wait) latest.peer = undefined;
        break;
    }
  }

  private endStep(thread: KeptActor, event: TraceEvent): void {
    const id = thread.running.pop() ?? 0;
    const task = this.actors.get(id);
    if (event.detail === Between.Done) this.actors.delete(id);
    else if (task) task.latest.stepEnd = this.keep(event);
  }

  private forgetStates(gap: TraceEvent): void {
    for (const actor of this.actors.values()) {
      Object.assign(actor, { latest: {}, running: [], request: undefined, route: undefined });
    }
    this.holds.clear();
    this.slices.clear();
    this.lasting.set('gap', this.keep({ ...gap, a: 0 }));
  }

  /** Forgets what a reader would lose at this event, which itself comes after what is kept. */
  private pause(event: TraceEvent): void {
    this.lasting.set('pause', this.keep(event));
    const withThreads = event.detail & (Feature.Gil | Feature.Locks);
    const lost = new Set<number>();
    for (const [id, actor] of this.actors) {
      const { definition, latest, lasting, request } = actor;
      const isThread = definition.kind === EventKind.Thread;
      if (!(isThread ? withThreads : event.detail & Feature.AllSteps)) continue;
      lost.add(id);
      const isRunning = latest.step && !latest.stepEnd;
      if (!isThread && (isRunning || (lasting ?? latest.wait)?.kind === EventKind.Sleep)) continue;
      if (isThread || request || definition.detail === ActorKind.Callback) actor.latest = {};
      else this.actors.delete(id);
    }
    for (const [id, open] of this.holds) {
      const kept = open.filter((hold) => this.actors.has(hold.a) && !lost.has(hold.a));
      if (kept.length > 0) this.holds.set(id, kept);
      else this.holds.delete(id);
    }
  }

  private rename(definition: Kept | undefined, { b: name, c: stack }: TraceEvent): void {
    if (!definition) return;
    definition.b = name || definition.b;
    definition.c = stack || definition.c;
  }

  private defineResource(id: number, definition: Kept): void {
    const { inferred, detail, b, c, d, e } = definition;
    const key = `${inferred} ${detail} ${b} ${c} ${d} ${e}`;
    if (this.shared.size >= MAX_SHARED) this.shared.clear();
    const alike = this.shared.get(key);
    // Only an earlier one is sure to come before the events that use this resource.
    const kept = alike && alike.order <= definition.order ? alike : definition;
    this.shared.set(key, kept);
    this.resources.set(id, kept);
  }

  private renameResource(event: TraceEvent): void {
    const known = this.resources.get(event.a);
    if (!known) return;
    const definition = { ...known };
    this.rename(definition, event);
    this.defineResource(event.a, definition);
  }

  private open(all: Map<number, Kept[]>, id: number, event: TraceEvent): void {
    const open = all.get(id) ?? [];
    if (open.push(this.keep(event)) > MAX_KEPT) open.shift();
    all.set(id, open);
  }

  private close(all: Map<number, Kept[]>, id: number, which: (open: Kept[]) => number): void {
    const open = all.get(id);
    if (open && open.length > 1) open.splice(which(open), 1);
    else all.delete(id);
  }

  private trimNames(): void {
    const inUse = (): Set<number> =>
      new Set([
        ...Array.from(this.actors.values(), ({ definition }) => definition.b),
        ...[...this.slices.values()].flat().map((slice) => slice.c),
      ]);
    for (const id of this.passingNames.takeSurplus(inUse)) {
      this.lasting.delete(`${EventKind.Text} ${id}`);
    }
  }

  private trimActors(): void {
    if (this.actors.size <= 2 * MAX_KEPT) return;
    for (const [id, { definition }] of this.actors) {
      if (this.actors.size <= MAX_KEPT) break;
      if (definition.kind === EventKind.Task && definition.detail !== ActorKind.Interval) {
        this.actors.delete(id);
      }
    }
  }

  /** The oldest are likely the program's standing locks and loops, so the middle goes. */
  private trimResources(): void {
    if (this.resources.size <= MAX_KEPT) return;
    for (const id of [...this.resources.keys()].slice(MAX_KEPT / 10, MAX_KEPT / 2)) {
      this.resources.delete(id);
      this.holds.delete(id);
    }
  }

  private keep(event: TraceEvent): Kept {
    const { kind, inferred, time, detail, a, b, c, d, e, value, text } = event;
    // Names go before all else, since a rename may give an old definition a newer name.
    const order = this.order++ - (kind <= EventKind.Stack ? 2 ** 52 : 0);
    return { kind, inferred, time, detail, a, b, c, d, e, value, text, order };
  }
}
