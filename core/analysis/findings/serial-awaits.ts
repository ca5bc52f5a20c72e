/** Awaits in a row that look independent. No trace shows what data they pass, so this is a hint. */
import { greatest, group, sum } from 'd3-array';
import type { Model } from '../../model/model';
import { baseName, framesOf, frameSite } from '../../model/names';
import type { StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { isInternal, isThread } from '../queries';
import { requestOf, whoIs } from '../requests/owners';
import { SERIAL_AWAITS } from '../thresholds';
import { type Call, findRows, type Row } from './await-rows';
import { keepsConnection } from './connection-use';
import type { Context, Draft } from './finding';
import { isLineTold } from './harm';
import { TOGETHER_ADVICE } from './slow-call-words';

/** The part of a wait's stack that ends in the line of the call. */
function stackOf({ stacks, waits }: Model, call: Call): StackRow {
  let stack = waits.stack[call.awaits[0].wait];
  while (stacks.frame[stack] !== call.frame) stack = stacks.caller[stack];
  return stack;
}

function draftOf(model: Model, rows: readonly Row[]): Draft {
  const { calls, savingMs } = greatest(rows, (row) => row.savingMs) ?? rows[0];
  const [first, last] = [calls[0], calls[calls.length - 1]];
  const actor = model.waits.actor[first.awaits[0].wait];
  const lines = new Set(calls.map(({ frame }) => frame));
  const until =
    model.frames.line[last.frame] > model.frames.line[first.frame]
      ? ` to ${model.frames.line[last.frame]}`
      : '';
  return {
    kind: 'serial-awaits',
    summary:
      `${whoIs(model, actor, first.start)} awaits ${calls.length} calls one after another at ` +
      `${baseName(frameSite(model, first.frame) ?? '')}${until}, for ${formatDuration(last.end - first.start)}. ` +
      `They may be independent; if so, running them together would save about ${formatDuration(savingMs)}.`,
    advice: TOGETHER_ADVICE,
    stack: stackOf(model, first),
    startMs: first.start,
    endMs: last.end,
    costMs: sum(rows, (row) => row.savingMs),
    actors: [actor],
    resources: [],
    explains: ({ cause, stack }) =>
      cause !== Cause.Loop && framesOf(model, stack).some((frame) => lines.has(frame)),
    // A loop over pages often needs each answer to ask for the next, and no request waits for it.
    isHarmless: until === '' && requestOf(model, actor, first.start) === NONE,
  };
}

/** A row that is slow in one task of many has met a stall of the peer's or the machine's. */
function isHabit(model: Model, rows: readonly Row[]): boolean {
  const { actor, stack } = model.waits;
  const own = stack[rows[0].calls[0].awaits[0].wait];
  const tasks = new Set(actor.filter((_, wait) => stack[wait] === own));
  return rows.length >= SERIAL_AWAITS.leastShare * tasks.size;
}

function isOnOneConnection(model: Model, { calls }: Row): boolean {
  return keepsConnection(
    model,
    calls.flatMap(({ awaits }) => awaits.map(({ wait }) => wait)),
  );
}

export function serialAwaits(model: Model, context: Context): Draft[] {
  const { actors, waits } = model;
  const slowWaits = new Uint32Array(actors.length);
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.woken[wait] - waits.start[wait] >= SERIAL_AWAITS.shortestCallMs / 2)
      slowWaits[waits.actor[wait]]++;
  }
  const rows = [];
  for (let actor = 0; actor < actors.length; actor++) {
    if (
      slowWaits[actor] < SERIAL_AWAITS.fewestCalls ||
      isThread(model, actor) ||
      isInternal(model, actor)
    )
      continue;
    rows.push(findRows(model, actor));
  }
  const byLine = group(rows.flat(), ({ calls }) => frameSite(model, calls[0].frame));
  return [...byLine.values()]
    .filter((alike) => isHabit(model, alike) && !isOnOneConnection(model, alike[0]))
    .map((alike) => draftOf(model, alike))
    .filter(({ stack }) => !isLineTold(model, context, stack));
}
