/** Awaits in a row that look independent. No trace shows what data they pass, so this is a hint. */
import { greatest, group, max, min, sum } from 'd3-array';
import { ActorKind, Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName, baseName, frameSite, textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { isInternal, isThread, lengthOf, type Stretch } from '../queries';
import { userPath } from '../user-path';
import type { Draft } from './finding';

const FEWEST_CALLS = 3;
const SHORTEST_CALL_MS = 20;
const LEAST_SAVING_MS = 100;
/** Calls of very different lengths, or with many waits, are the phases of a program. */
const MOST_UNEVEN = 5;
const MOST_WAITS_PER_CALL = 12;
const MOST_LINES_APART = 4;
/** A task that lives long repeats itself, so its latest waits tell enough. */
const MOST_WAITS_STUDIED = 500;
/** What comes next on one connection cannot be asked for sooner. */
const STREAM_OPERATION =
  /(^|[. ])_?(sock_)?(read(line|until|exactly|any|chunk)?|recv\w*|receive\w*|accept|drain|a?next_*)$/;

/** One await on one line, with all the waits that happened inside it. */
interface Call extends Stretch {
  readonly frame: number;
  readonly waits: readonly number[];
}

interface Row {
  readonly calls: readonly Call[];
  readonly savingMs: Milliseconds;
}

/** The frame of a wait at a depth, counted from the task's own function. */
function frameAt(model: Model, wait: number, depth: number): number {
  return userPath(model, model.waits.stack[wait]).at(-1 - depth) ?? NONE;
}

function startsOneTask(model: Model, wait: number, since: Milliseconds): boolean {
  const { waits, actors } = model;
  const children = model.index.childrenByActor.of(waits.actor[wait]);
  const first = firstAfter(children, actors.start, since);
  const started = firstAfter(children, actors.start, waits.start[wait]) - first;
  const target = waits.target[wait];
  return started === 1 && children[first] === target && actors.kind[target] === ActorKind.Coroutine;
}

/** Whether a call is a request to something else, which might have run beside its neighbours. */
function isRequest(
  model: Model,
  call: Call,
  depth: number,
  since: Milliseconds,
  inLoop: boolean,
): boolean {
  const { waits } = model;
  if (lengthOf(call) < SHORTEST_CALL_MS || call.waits.length > MOST_WAITS_PER_CALL) return false;
  if (call.waits.some((wait) => waits.outcome[wait] !== Outcome.Done)) return false;
  const waited = (wait: number): Milliseconds => waits.woken[wait] - waits.start[wait];
  const remote = call.waits.filter((wait) => waits.kind[wait] !== WaitKind.Resource);
  if (sum(remote, waited) < 0.8 * lengthOf(call)) return false;
  const sleeps = remote.filter((wait) => waits.kind[wait] === WaitKind.Sleep);
  // A lone sleep inside a function stands for a slow call; in a loop or in the open it is a pause.
  if (sleeps.length > 0)
    return !inLoop && sleeps.length === 1 && frameAt(model, sleeps[0], depth + 1) !== NONE;
  return remote.some((wait) => {
    if (waits.kind[wait] === WaitKind.Join) return startsOneTask(model, wait, since);
    const name = textOf(model, waits.name[wait]);
    return name !== '' && !STREAM_OPERATION.test(name);
  });
}

function cutIntoCalls(
  model: Model,
  rows: readonly number[],
  depth: number,
  atRepeats: boolean,
): Call[] {
  const { waits } = model;
  const lists: number[][] = [];
  for (const wait of rows) {
    const open = lists.at(-1);
    const continues =
      open &&
      frameAt(model, open[0], depth) === frameAt(model, wait, depth) &&
      !(atRepeats && waits.stack[open[0]] === waits.stack[wait]);
    if (continues) open.push(wait);
    else lists.push([wait]);
  }
  return lists.map((list) => ({
    frame: frameAt(model, list[0], depth),
    waits: list,
    start: waits.start[list[0]],
    end: waits.woken[list[list.length - 1]],
  }));
}

function rowsAmong(model: Model, calls: readonly Call[], depth: number, inLoop: boolean): Row[] {
  const { frames } = model;
  const follows = (before: Call, call: Call): boolean => {
    const lines = frames.line[call.frame] - frames.line[before.frame];
    return (
      frames.name[call.frame] === frames.name[before.frame] &&
      (inLoop ? call.frame === before.frame : lines >= 0 && lines <= MOST_LINES_APART) &&
      call.start - before.end < lengthOf(call) / 2
    );
  };
  const runs: Call[][] = [[]];
  for (const [at, call] of calls.entries()) {
    const run = runs[runs.length - 1];
    const since = at > 0 ? calls[at - 1].end : -Infinity;
    const counts = call.frame !== NONE && isRequest(model, call, depth, since, inLoop);
    if (counts && (run.length === 0 || follows(run[run.length - 1], call))) run.push(call);
    else if (counts || run.length > 0) runs.push(counts ? [call] : []);
  }
  return runs.flatMap((run) => {
    const [shortest, longest] = [min(run, lengthOf) ?? 0, max(run, lengthOf) ?? 0];
    const savingMs = sum(run, lengthOf) - longest;
    const isRow = run.length >= FEWEST_CALLS && longest <= MOST_UNEVEN * shortest;
    return isRow && savingMs >= LEAST_SAVING_MS ? { calls: run, savingMs } : [];
  });
}

function findRows(model: Model, rows: readonly number[], depth: number): Row[] {
  const calls = cutIntoCalls(model, rows, depth, false);
  const onLines = rowsAmong(model, calls, depth, false);
  if (onLines.length > 0) return onLines;
  return calls
    .filter((call) => call.frame !== NONE && call.waits.length >= FEWEST_CALLS)
    .flatMap(({ waits }) => {
      // A loop looks the same from every depth, and is most likely in the outermost function.
      const inLoop = rowsAmong(model, cutIntoCalls(model, waits, depth, true), depth, true);
      return inLoop.length > 0 ? inLoop : findRows(model, waits, depth + 1);
    });
}

/** The part of a wait's stack that ends in the line of the call. */
function stackOf({ stacks, waits }: Model, call: Call): number {
  let stack = waits.stack[call.waits[0]];
  while (stacks.frame[stack] !== call.frame) stack = stacks.caller[stack];
  return stack;
}

function draftOf(model: Model, rows: readonly Row[]): Draft {
  const { calls, savingMs } = greatest(rows, (row) => row.savingMs) ?? rows[0];
  const [first, last] = [calls[0], calls[calls.length - 1]];
  const actor = model.waits.actor[first.waits[0]];
  const until =
    model.frames.line[last.frame] > model.frames.line[first.frame]
      ? ` to ${model.frames.line[last.frame]}`
      : '';
  return {
    kind: 'serial-awaits',
    summary:
      `${actorName(model, actor)} awaits ${calls.length} calls one after another at ` +
      `${baseName(frameSite(model, first.frame) ?? '')}${until}, for ${formatDuration(last.end - first.start)}. ` +
      `They may be independent; if so, running them together would save about ${formatDuration(savingMs)}.`,
    advice: "If none needs another's result, start them all first and then await them together.",
    stack: stackOf(model, first),
    startMs: first.start,
    endMs: last.end,
    costMs: sum(rows, (row) => row.savingMs),
    actors: [actor],
    resources: [],
  };
}

export function serialAwaits(model: Model): Draft[] {
  const { actors, waits, index } = model;
  const slowWaits = new Uint32Array(actors.length);
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.woken[wait] - waits.start[wait] >= SHORTEST_CALL_MS / 2)
      slowWaits[waits.actor[wait]]++;
  }
  const rows = [];
  for (let actor = 0; actor < actors.length; actor++) {
    if (slowWaits[actor] < FEWEST_CALLS || isThread(model, actor) || isInternal(model, actor))
      continue;
    rows.push(
      findRows(model, Array.from(index.waitsByActor.of(actor).subarray(-MOST_WAITS_STUDIED)), 0),
    );
  }
  const byLine = group(rows.flat(), ({ calls }) => frameSite(model, calls[0].frame));
  return [...byLine.values()].map((alike) => draftOf(model, alike));
}
