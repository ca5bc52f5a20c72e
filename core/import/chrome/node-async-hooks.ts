import { ActorKind, Outcome } from '../../format/vocabulary';
import { NONE } from '../../model/table';
import { AsyncTracks } from '../draft/async-tracks';
import { LoopSteps } from '../draft/loop-steps';
import { outermostOrder } from '../draft/rows';
import { AWAITED } from '../draft/slice-pairs';
import { asFields, asNumber } from '../json/loose';
import type { ChromeEvent } from './chrome-event';

const CATEGORY = 'node.async_hooks';
const STEP_SUFFIX = '_CALLBACK';
const KINDS = new Map([
  ['PROMISE', ActorKind.Coroutine],
  ['Timeout', ActorKind.Timer],
]);
/** A timer that fires this often gets an instant each time, to be picked as a tick series. */
const FEWEST_FIRINGS = 3;

/**
 * Node's `node.async_hooks` events. Each resource is a slice named after its type, such as
 * `Timeout`, with a `Timeout_CALLBACK` slice for each call. They become a task and its steps.
 */
export class NodeAsyncHooks extends AsyncTracks {
  private readonly ids: number[] = [];
  /** For each track, the id of the resource that was running when it was made. */
  private readonly makers: number[] = [];

  /** False if the event is of another category. */
  take(event: ChromeEvent): boolean {
    const { phase, time, name, category } = event;
    if (phase !== 'b' && phase !== 'e') return false;
    if (!this.draft.texts.of(category).includes(CATEGORY)) return false;
    const [thread, id] = [event.thread(), Number(event.id)];
    // Each worker counts its ids from the start.
    const track = this.track([thread, Number.isSafeInteger(id) ? id : event.id].join(' '), thread);
    this.ids[track] = id;
    this.makers[track] ??= NaN;
    if (phase === 'e') this.pairs.end(track, time, name, NONE);
    else {
      this.pairs.add(track, time, AWAITED, name, category, NONE);
      const { executionAsyncId } = asFields(asFields(event.parseArguments()).data);
      if (executionAsyncId !== undefined) this.makers[track] = asNumber(executionAsyncId);
    }
    return true;
  }

  override place(): void {
    const { threads, draft } = this;
    const { slices } = this.pairs;
    const loops = new LoopSteps(draft.builder);
    const tasks = new Int32Array(threads.length).fill(NONE);
    const order = outermostOrder(slices, slices.actor, threads.length);
    for (let from = 0, to = 0; from < order.length; from = to) {
      const track = slices.actor[order[from]];
      while (to < order.length && slices.actor[order[to]] === track) to++;
      tasks[track] = this.addTask(track, order.subarray(from, to), loops);
    }
    tasks.forEach((task, track) => {
      const maker = this.find(`${threads[track]} ${this.makers[track]}`);
      if (task === NONE || maker === undefined || !(this.ids[maker] < this.ids[track])) return;
      draft.tables.actors.parent[task] = tasks[maker];
    });
    loops.finish();
  }

  private addTask(track: number, rows: Uint32Array, { steps }: LoopSteps): number {
    const { texts, tables } = this.draft;
    const { name, start, end, open } = this.pairs.slices;
    const thread = this.threads[track];
    const calls = rows.filter((row) => texts.of(name[row]).endsWith(STEP_SUFFIX));
    const type = texts.of(name[rows[0]]).replace(STEP_SUFFIX, '');
    // A promise is destroyed when it is collected, long after its work is done.
    const lasting = calls.length > 0 ? calls : rows;
    const task = tables.actors.push({
      kind: KINDS.get(type) ?? ActorKind.Callback,
      process: tables.actors.process[thread],
      thread,
      name: texts.name(type),
      start: start[rows[0]],
      end: lasting.reduce((latest, row) => Math.max(latest, end[row]), 0),
      outcome: lasting.some((row) => open[row]) ? Outcome.Open : Outcome.Done,
    });
    const repeats = type === 'Timeout' && calls.length >= FEWEST_FIRINGS;
    for (const row of calls) {
      steps.push({ thread, task, start: start[row], end: end[row], open: open[row] });
      if (repeats)
        this.draft.mark(task, start[row], texts.name(`Timeout ${this.ids[track]}`), NONE);
    }
    return task;
  }
}
