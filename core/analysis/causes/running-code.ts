/** Which code a thread or task was in. */
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { isUserStack, siteFrame, type Stretch, threadOf } from '../queries';

export interface Code {
  readonly stack: number;
  /** How much of the stretch it accounts for. */
  readonly ms: Milliseconds;
  /** The blocking call or named slice, such as `readFileSync`; empty for plain code. */
  readonly call: string;
  /** The longest wait in that call, or `NONE`. */
  readonly wait: number;
}

function overlap(start: Milliseconds, end: Milliseconds, within: Stretch): Milliseconds {
  return Math.max(0, Math.min(end, within.end) - Math.max(start, within.start));
}

/** Adds up time by line of the user's code, and keeps the largest single entry of each. */
class CodeSums {
  private readonly bySite = new Map<string, { largest: Code; ms: Milliseconds }>();

  constructor(private readonly model: Model) {}

  add(code: Code): void {
    if (code.ms <= 0) return;
    const key = `${siteFrame(this.model, code.stack)} ${code.call}`;
    const known = this.bySite.get(key) ?? { largest: code, ms: 0 };
    known.ms += code.ms;
    if (code.ms > known.largest.ms) known.largest = code;
    this.bySite.set(key, known);
  }

  top(): Code | undefined {
    const [top] = [...this.bySite.values()].sort((a, b) => b.ms - a.ms);
    return top && { ...top.largest, ms: top.ms };
  }
}

/** Where the sampler most often found a thread. */
export function sampledCode(model: Model, thread: number, stretch: Stretch): Code | undefined {
  const { time, weight, stack } = model.samples;
  const rows = model.index.samplesByThread.of(thread);
  const sums = new CodeSums(model);
  for (let at = firstAfter(rows, time, stretch.start); at < rows.length; at++) {
    const row = rows[at];
    if (time[row] - weight[row] >= stretch.end) break;
    const ms = overlap(time[row] - weight[row], time[row], stretch);
    // A sample taken after the stretch shows what came next, unless most of its time lies within.
    if (stack[row] === NONE || (time[row] > stretch.end && ms < weight[row] / 2)) continue;
    sums.add({ stack: stack[row], ms, call: '', wait: NONE });
  }
  return sums.top();
}

/** The waiting call or named slice that took most of an actor's stretch. */
export function longestCall(model: Model, actor: number, stretch: Stretch): Code | undefined {
  const { waits, slices, index } = model;
  const sums = new CodeSums(model);
  for (const who of new Set([actor, threadOf(model, actor, stretch.start)])) {
    const waitRows = index.waitsByActor.of(who);
    for (let at = firstAfter(waitRows, waits.end, stretch.start); at < waitRows.length; at++) {
      const wait = waitRows[at];
      if (waits.start[wait] >= stretch.end) break;
      const call = waits.kind[wait] === WaitKind.Sleep ? 'sleep' : textOf(model, waits.name[wait]);
      const ms = overlap(waits.start[wait], waits.woken[wait], stretch);
      sums.add({ stack: waits.stack[wait], ms, call, wait });
    }
    const sliceRows = index.slicesByActor.of(who);
    for (
      let at = firstAfter(sliceRows, slices.start, stretch.start - 1e-6);
      at < sliceRows.length;
      at++
    ) {
      const slice = sliceRows[at];
      if (slices.start[slice] >= stretch.end) break;
      const ms = overlap(slices.start[slice], slices.end[slice], stretch);
      sums.add({
        stack: slices.stack[slice],
        ms,
        call: textOf(model, slices.name[slice]),
        wait: NONE,
      });
    }
  }
  return sums.top();
}

/** The best account of what a thread, or a task in one of its steps, was doing in a stretch. */
export function codeDuring(model: Model, actor: number, stretch: Stretch): Code | undefined {
  const call = longestCall(model, actor, stretch);
  const sampled = sampledCode(model, threadOf(model, actor, stretch.start), stretch);
  if (!call || call.ms < (stretch.end - stretch.start) / 2) return sampled;
  return isUserStack(model, call.stack) || !sampled ? call : { ...call, stack: sampled.stack };
}

/** The function of the runtime or of a library that the user's line called; empty if none. */
export function calledFunction(model: Model, stack: number): string {
  const { stacks, frames } = model;
  if (!isUserStack(model, stack)) return '';
  let called = NONE;
  for (let at = stack; !frames.isUser[stacks.frame[at]]; at = stacks.caller[at]) {
    called = stacks.frame[at];
  }
  return called === NONE ? '' : textOf(model, frames.name[called]);
}
