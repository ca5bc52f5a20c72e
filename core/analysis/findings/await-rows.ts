/** Reads a task's waits as the calls that it awaited, and finds the rows among those. */
import { max, min, sum } from 'd3-array';
import { ActorKind, Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, FrameRow, WaitRow } from '../../model/rows';
import { WaitKind } from '../../model/schema';
import { lengthOf, type Stretch } from '../queries';
import { SERIAL_AWAITS } from '../thresholds';
import { userPath } from '../user-path';

/** A call this quick, such as reading the body of an answer, does not break a row. */
const QUICK_CALL_MS = 5;
/** Calls of very different lengths, or with many waits, are the phases of a program. */
const MOST_UNEVEN = 5;
const MOST_WAITS_PER_CALL = 12;
const MOST_LINES_APART = 4;
/** A task that lives long repeats itself, so its latest waits tell enough. */
const MOST_WAITS_STUDIED = 500;
/** What comes next on one connection cannot be asked for sooner. */
const STREAM_OPERATION =
  /(^|[. ])_?(sock_)?(read(line|until|exactly|any|chunk)?|recv\w*|receive\w*|accept|drain|a?next_*)$/;

/** A wait, with the user's frames from the function under study inwards. */
interface Await {
  readonly wait: WaitRow;
  readonly path: readonly FrameRow[];
}

/** One await on one line, with all the waits that happened inside it. */
export interface Call extends Stretch {
  readonly frame: FrameRow;
  readonly awaits: readonly Await[];
  /** When the wait before it ended. */
  readonly since: Milliseconds;
}

export interface Row {
  readonly calls: readonly Call[];
  readonly savingMs: Milliseconds;
}

/** A first wait also has on its stack whoever started the function, which later waits lack. */
function awaitsOf(model: Model, task: ActorRow): Await[] {
  const { name, file } = model.frames;
  const awaits: Await[] = [];
  for (const wait of model.index.waitsByActor.of(task).slice(-MOST_WAITS_STUDIED).reverse()) {
    const path = userPath(model, model.waits.stack[wait]).toReversed();
    const [root] = awaits.at(-1)?.path ?? [];
    const from = path.findIndex(
      (frame) => name[frame] === name[root] && file[frame] === file[root],
    );
    awaits.push({ wait, path: path.slice(Math.max(0, from)) });
  }
  return awaits.reverse();
}

function startsOneTask(model: Model, wait: WaitRow, since: Milliseconds): boolean {
  const { waits, actors } = model;
  const children = model.index.childrenByActor.of(waits.actor[wait]);
  const first = firstAfter(children, actors.start, since);
  const started = firstAfter(children, actors.start, waits.start[wait]) - first;
  const target = waits.target[wait];
  return started === 1 && children[first] === target && actors.kind[target] === ActorKind.Coroutine;
}

/** Whether a call is a request to something else, which might have run beside its neighbours. */
function isRequest(model: Model, call: Call, inLoop: boolean): boolean {
  const { kind, outcome, start, woken, name } = model.waits;
  const { awaits } = call;
  if (lengthOf(call) < SERIAL_AWAITS.shortestCallMs || awaits.length > MOST_WAITS_PER_CALL)
    return false;
  if (awaits.some(({ wait }) => outcome[wait] !== Outcome.Done)) return false;
  const remote = awaits.filter(({ wait }) => kind[wait] !== WaitKind.Resource);
  if (sum(remote, ({ wait }) => woken[wait] - start[wait]) < 0.8 * lengthOf(call)) return false;
  const sleeps = remote.filter(({ wait }) => kind[wait] === WaitKind.Sleep);
  // A lone sleep inside a function stands for a slow call; in a loop or in the open it is a pause.
  if (sleeps.length > 0) return !inLoop && sleeps.length === 1 && sleeps[0].path.length > 1;
  return remote.some(({ wait }) => {
    if (kind[wait] === WaitKind.Join) return startsOneTask(model, wait, call.since);
    const operation = textOf(model, name[wait]);
    return operation === '' ? !inLoop : !STREAM_OPERATION.test(operation);
  });
}

/** In a loop, a call ends where its first wait comes again. */
function cutIntoCalls(
  { waits }: Model,
  awaits: readonly Await[],
  since: Milliseconds,
  inLoop: boolean,
): Call[] {
  const lists: Await[][] = [];
  for (const each of awaits) {
    const open = lists.at(-1);
    const repeats = inLoop && open && waits.stack[open[0].wait] === waits.stack[each.wait];
    if (open && open[0].path[0] === each.path[0] && !repeats) open.push(each);
    else lists.push([each]);
  }
  const endOf = (list: readonly Await[]): Milliseconds => waits.woken[list[list.length - 1].wait];
  return lists
    .map((list, at) => ({
      frame: list[0].path[0],
      awaits: list,
      since: at > 0 ? endOf(lists[at - 1]) : since,
      start: waits.start[list[0].wait],
      end: endOf(list),
    }))
    .filter((call) => call.awaits[0].path.length > 0 && lengthOf(call) > QUICK_CALL_MS);
}

function rowsAmong(model: Model, calls: readonly Call[], inLoop: boolean): Row[] {
  const { frames } = model;
  const follows = (before: Call, call: Call): boolean => {
    const lines = frames.line[call.frame] - frames.line[before.frame];
    return (
      frames.name[call.frame] === frames.name[before.frame] &&
      lines >= 0 &&
      lines <= MOST_LINES_APART &&
      call.start - before.end < lengthOf(call) / 2
    );
  };
  const runs: Call[][] = [[]];
  for (const call of calls) {
    const run = runs[runs.length - 1];
    const counts = isRequest(model, call, inLoop);
    if (counts && (run.length === 0 || follows(run[run.length - 1], call))) run.push(call);
    else if (counts || run.length > 0) runs.push(counts ? [call] : []);
  }
  return runs.flatMap((run) => {
    const [shortest, longest] = [min(run, lengthOf) ?? 0, max(run, lengthOf) ?? 0];
    const savingMs = sum(run, lengthOf) - longest;
    const isRow = run.length >= SERIAL_AWAITS.fewestCalls && longest <= MOST_UNEVEN * shortest;
    return isRow && savingMs >= SERIAL_AWAITS.leastSavingMs ? { calls: run, savingMs } : [];
  });
}

function rowsIn(model: Model, all: readonly Await[], from: Milliseconds): Row[] {
  const calls = cutIntoCalls(model, all, from, false);
  const onLines = rowsAmong(model, calls, false);
  if (onLines.length > 0) return onLines;
  return calls
    .filter(({ awaits }) => awaits.length >= SERIAL_AWAITS.fewestCalls)
    .flatMap(({ awaits, since }) => {
      // A loop looks the same from every depth, and is most likely in the outermost function.
      const inLoop = rowsAmong(model, cutIntoCalls(model, awaits, since, true), true);
      const inner = awaits.map(({ wait, path }) => ({ wait, path: path.slice(1) }));
      return inLoop.length > 0 ? inLoop : rowsIn(model, inner, since);
    });
}

export function findRows(model: Model, task: ActorRow): Row[] {
  return rowsIn(model, awaitsOf(model, task), -Infinity);
}
