import { ActorKind, Outcome } from '../../format/vocabulary';
import type { ActorRow, StringRow } from '../../model/rows';
import { growingTable, NONE } from '../../model/table';
import { Keys } from '../draft/keys';
import { LoopSteps } from '../draft/loop-steps';
import { outermostOrder } from '../draft/rows';
import { AWAITED, SlicePairs } from '../draft/slice-pairs';
import type { DraftPart, TraceDraft } from '../draft/trace-draft';
import { asFields, asNumber } from '../json/loose';
import type { ChromeEvent } from './chrome-event';

const CATEGORY = 'node.async_hooks';
const STEP_SUFFIX = '_CALLBACK';
const KINDS = new Map([
  ['PROMISE', ActorKind.Coroutine],
  ['Timeout', ActorKind.Timer],
]);
/** A timer that fires this often gets a mark each time, to be picked as a tick series. */
const FEWEST_FIRINGS = 3;

/** What the name of an event says. */
interface Meaning {
  readonly isStep: boolean;
  readonly kind: ActorKind;
  readonly typeName: StringRow;
}

/**
 * Node's `node.async_hooks` events. Each resource is a slice named after its type, such as
 * `Timeout`, with a `Timeout_CALLBACK` slice for each call. They become a task and its steps.
 */
export class NodeAsyncHooks implements DraftPart {
  /** `maker` is the id of the resource that was running when this one was made. */
  private readonly resources = growingTable({ thread: 'row', id: 'float', maker: 'float' });
  /** Each worker counts its ids from the start. */
  private readonly resourcesByThread = new Map<number, Keys<number>>();
  private readonly meanings = new Keys<number, Meaning>('different names');
  private readonly pairs: SlicePairs;
  private category = NONE;

  constructor(private readonly draft: TraceDraft) {
    this.pairs = SlicePairs.apart(draft.texts);
    draft.axis.include(this.pairs.slices, this.pairs.ends);
    draft.include(this);
  }

  /** False if the event is of another kind. */
  take(event: ChromeEvent): boolean {
    const { phase, time, name, category } = event;
    const isOurs =
      category === this.category
        ? category !== NONE
        : this.draft.texts.of(category).includes(CATEGORY);
    if (!isOurs || (phase !== 'b' && phase !== 'e')) return false;
    const id = Number(event.id);
    if (!Number.isSafeInteger(id)) return false;
    this.category = category;
    const resource = this.resourceOf(event.thread(), id);
    if (phase === 'e') {
      this.pairs.end(resource, time, name, NONE);
      return true;
    }
    this.pairs.add(resource, time, AWAITED, name, category, NONE);
    const { executionAsyncId } = asFields(asFields(event.parseArguments()).data);
    if (executionAsyncId !== undefined) this.resources.maker[resource] = asNumber(executionAsyncId);
    return true;
  }

  complete(): void {
    this.draft.repairs.addAsync(this.pairs.pair(this.resources.length));
  }

  place(): void {
    const { resources, draft } = this;
    const { slices } = this.pairs;
    const loops = new LoopSteps(draft.builder);
    const tasks = new Int32Array(resources.length).fill(NONE);
    const order = outermostOrder(slices, slices.actor, resources.length);
    draft.tables.actors.reserve(draft.tables.actors.length + resources.length);
    for (let from = 0, to = 0; from < order.length; from = to) {
      const resource = slices.actor[order[from]];
      while (to < order.length && slices.actor[order[to]] === resource) to++;
      tasks[resource] = this.addTask(resource, order.subarray(from, to), loops);
    }
    const { thread, id, maker } = resources;
    tasks.forEach((task, resource) => {
      const parent = this.resourcesByThread.get(thread[resource])?.get(maker[resource]);
      if (task === NONE || parent === undefined || id[parent] >= id[resource]) return;
      draft.tables.actors.parent[task] = tasks[parent];
    });
    loops.finish();
  }

  private resourceOf(thread: ActorRow, id: number): number {
    const { resources } = this;
    let byId = this.resourcesByThread.get(thread);
    if (!byId) this.resourcesByThread.set(thread, (byId = new Keys('async ids')));
    let row = byId.get(id);
    if (row === undefined) {
      byId.set(id, (row = resources.add()));
      resources.thread[row] = thread;
      resources.id[row] = id;
      resources.maker[row] = NaN;
    }
    return row;
  }

  private meaningOf(name: StringRow): Meaning {
    return this.meanings.obtain(name, () => {
      const text = this.draft.texts.of(name);
      const isStep = text.endsWith(STEP_SUFFIX);
      const type = isStep ? text.slice(0, -STEP_SUFFIX.length) : text;
      return {
        isStep,
        kind: KINDS.get(type) ?? ActorKind.Callback,
        typeName: this.draft.texts.name(type),
      };
    });
  }

  private addTask(resource: number, rows: Uint32Array, loops: LoopSteps): ActorRow {
    const { draft, resources } = this;
    const { actors } = draft.tables;
    const { name, start, end, open } = this.pairs.slices;
    const thread = resources.thread[resource];
    const { kind, typeName } = this.meaningOf(name[rows[0]]);
    const calls: number[] = [];
    for (const row of rows) if (this.meaningOf(name[row]).isStep) calls.push(row);
    const task = actors.push({
      kind,
      process: actors.process[thread],
      thread,
      name: typeName,
      start: start[rows[0]],
    });
    // A promise is destroyed when it is collected, long after its work is done.
    for (const row of calls.length > 0 ? calls : rows) {
      actors.end[task] = Math.max(actors.end[task], end[row]);
      if (open[row]) actors.outcome[task] = Outcome.Open;
    }
    for (const row of calls) loops.add(thread, task, start[row], end[row], open[row]);
    if (kind === ActorKind.Timer && calls.length >= FEWEST_FIRINGS) {
      const label = draft.texts.name(`Timeout ${resources.id[resource]}`);
      for (const row of calls) draft.mark(task, start[row], label, NONE);
    }
    return task;
  }
}
