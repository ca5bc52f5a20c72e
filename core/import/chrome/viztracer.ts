/** What VizTracer's conventions tell: the place of each function, and the asyncio tasks. */
import { ActorFlag, ActorKind, Feature } from '../../format/vocabulary';
import { firstAfter, type RowIndex } from '../../model/row-index';
import type { ActorRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { NS_PER_MS } from '../../text/units';
import { LoopSteps } from '../draft/loop-steps';
import { groupRows } from '../draft/rows';
import type { TraceDraft } from '../draft/trace-draft';
import { asFields, asNumber } from '../json/loose';

/** "Function entry and exit", in capitals in early versions and for `log_sparse` and `log_event`. */
const CATEGORIES = ['fee', 'FEE'];
const PLACE = /^(.*):(\d+)\)$/;
const DEFAULT_TASK_NAME = /^Task(-\d+)?$/;
/** The call in which an event loop runs each step. */
const STEP_CALLS = ['Context.run', '_contextvars.Context.run'];
/** A task's made-up tid is the low bits of its address. */
const TASK_ALIGNMENT = 16;
const UNSEEN = -2;

/** Gives a stack to slices named like `main (/app/run.py:12)`. False for another writer's file. */
function placeFunctions({ tables, texts, builder }: TraceDraft): boolean {
  const wanted = CATEGORIES.map((each) => builder.strings.indexOf(each)).filter(
    (row) => row !== NONE,
  );
  if (wanted.length === 0) return false;
  const stacks = new Int32Array(builder.strings.length).fill(UNSEEN);
  const stackOf = (label: string): number => {
    const cut = label.indexOf(' (');
    const [, file, line] = (cut > 0 && PLACE.exec(label.slice(cut + 2))) || [];
    return file ? texts.stack(texts.frame(label.slice(0, cut), file, Number(line)), NONE) : NONE;
  };
  const { name, category, stack, length } = tables.slices;
  for (let row = 0; row < length; row++) {
    if (!wanted.includes(category[row]) || name[row] === NONE) continue;
    if (stacks[name[row]] === UNSEEN) stacks[name[row]] = stackOf(texts.of(name[row]));
    stack[row] = stacks[name[row]];
  }
  return true;
}

/** The thread whose step calls enclose all of these slices, or `NONE`. */
function hostOf(
  { tables }: TraceDraft,
  steps: Uint32Array,
  stepCalls: RowIndex,
  hosts: readonly number[],
): number {
  const { start, end, actor } = tables.slices;
  const encloses = (host: number): boolean => {
    const calls = stepCalls.of(host);
    return steps.every(
      (step) => end[calls[firstAfter(calls, start, start[step]) - 1]] >= end[step],
    );
  };
  return hosts.find((host) => host !== actor[steps[0]] && encloses(host)) ?? NONE;
}

/** With `log_async`, each task has a made-up thread, whose outermost slices are its steps. */
function findTasks(draft: TraceDraft): void {
  const { tables, texts, builder } = draft;
  const { actors, slices, stacks, frames } = tables;
  const mayBeTask = (actor: ActorRow): boolean =>
    actors.kind[actor] === ActorKind.Thread &&
    !(actors.flags[actor] & ActorFlag.Main) &&
    Number(texts.of(actors.tid[actor])) % TASK_ALIGNMENT === 0;
  const hasTaskName = (actor: ActorRow): boolean =>
    DEFAULT_TASK_NAME.test(texts.of(actors.name[actor]));
  const hasLoop = (actor: ActorRow): boolean =>
    (builder.processes[actors.process[actor]].features & Feature.LongSteps) !== 0;
  const all = Array.from({ length: actors.length }, (_, actor) => actor);
  const candidates = all.filter(
    (actor) => (hasTaskName(actor) || mayBeTask(actor)) && !hasLoop(actor),
  );
  if (candidates.length === 0) return;

  const byActor = (isWanted: (row: number) => boolean): RowIndex => {
    const keys = slices.actor
      .subarray(0, slices.length)
      .map((actor, row) => (isWanted(row) ? actor : NONE));
    return groupRows(slices, keys, actors.length, slices.start);
  };
  const callNames = STEP_CALLS.map((name) => builder.strings.indexOf(name)).filter(
    (row) => row !== NONE,
  );
  const stepCalls = byActor((row) => callNames.includes(slices.name[row]));
  const outermost = byActor((row) => slices.depth[row] === 0);
  const hosts = all.filter((actor) => stepCalls.count(actor) > 0 && !hasTaskName(actor));

  const loops = new LoopSteps(builder);
  for (const task of candidates) {
    const steps = outermost.of(task);
    if (steps.length === 0 || actors.kind[task] !== ActorKind.Thread || hosts.includes(task))
      continue;
    const process = actors.process[task];
    const stack = slices.stack[steps[0]];
    const frame = stack === NONE ? NONE : stacks.frame[stack];
    if (frame !== NONE && texts.of(frames.file[frame]).endsWith('threading.py')) continue;
    let thread = hostOf(
      draft,
      steps,
      stepCalls,
      hosts.filter((host) => actors.process[host] === process),
    );
    if (thread === NONE && hasTaskName(task)) thread = draft.cast.anyThread(process);
    if (thread === NONE || actors.kind[thread] !== ActorKind.Thread) continue;
    if (!hosts.includes(thread) && (hasTaskName(thread) || mayBeTask(thread))) continue;

    if (hasTaskName(task) && frame !== NONE) actors.name[task] = frames.name[frame];
    actors.kind[task] = ActorKind.Coroutine;
    actors.thread[task] = thread;
    actors.stack[task] = stack;
    for (const row of steps) {
      loops.add(thread, task, slices.start[row], slices.end[row], slices.open[row]);
    }
  }
  loops.finish();
}

/** Takes the file's `viztracer_metadata`. */
export function describeVizTracer(draft: TraceDraft, metadata: unknown): void {
  const { overflow, baseTimeNanoseconds } = asFields(metadata);
  if (baseTimeNanoseconds) draft.epochMs = asNumber(baseTimeNanoseconds) / NS_PER_MS;
  if (overflow !== true) return;
  draft.builder.warn(
    "VizTracer's buffer overflowed, so the earliest calls are missing; raise its --tracer_entries.",
  );
}

export function refineVizTracer(draft: TraceDraft): void {
  if (placeFunctions(draft)) findTasks(draft);
}
