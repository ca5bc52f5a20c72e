/** Which code a thread or task was in. */
import { greatest, group, sum } from 'd3-array';
import { callName } from '../../model/call-names';
import type { Milliseconds, Model } from '../../model/model';
import { textOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, SliceRow, StackRow, WaitRow } from '../../model/rows';
import { WaitKind } from '../../model/schema';
import { NONE } from '../../model/table';
import { isUserStack, lengthOf, overlap, siteFrame, type Stretch, threadOf } from '../queries';

export interface Code {
  readonly stack: StackRow;
  /** How much of the stretch it accounts for. */
  readonly ms: Milliseconds;
  /** What the line called, such as `readFileSync`; empty if the time went to the line itself. */
  readonly call: string;
  /** The longest wait in that call, or `NONE` if it did not wait. */
  readonly wait: WaitRow;
}

/** A line is said to be in a call only if that call has this much of the line's time. */
const DOMINANT_SHARE = 0.7;

/** The line of the user's code with the most time. */
function topLine(model: Model, seen: readonly Code[]): Code | undefined {
  const heaviest = (codes: readonly Code[], key: (code: Code) => unknown): Code[] =>
    greatest(group(codes, key).values(), (alike) => sum(alike, ({ ms }) => ms)) ?? [];
  const onLine = heaviest(seen, ({ stack }) => siteFrame(model, stack));
  const inCall = heaviest(onLine, ({ call }) => call);
  const largest = greatest(inCall, ({ ms }) => ms);
  const ms = sum(onLine, (code) => code.ms);
  if (!largest || ms <= 0) return undefined;
  const dominates = sum(inCall, (code) => code.ms) >= DOMINANT_SHARE * ms;
  return { ...largest, ms, call: dominates ? largest.call : '' };
}

export function codeAt(model: Model, stack: StackRow, ms: Milliseconds): Code {
  return { stack, ms, call: callName(model, stack), wait: NONE };
}

/** Where the sampler most often found a thread. */
export function sampledCode(model: Model, thread: ActorRow, stretch: Stretch): Code | undefined {
  const { time, weight, stack } = model.samples;
  const rows = model.index.samplesByThread.of(thread);
  const msByStack = new Map<number, Milliseconds>();
  for (let at = firstAfter(rows, time, stretch.start); at < rows.length; at++) {
    const row = rows[at];
    if (time[row] - weight[row] >= stretch.end) break;
    const ms = overlap(time[row] - weight[row], time[row], stretch);
    // A sample taken after the stretch shows what came next, unless most of its time lies within.
    if (stack[row] === NONE || (time[row] > stretch.end && ms < weight[row] / 2)) continue;
    msByStack.set(stack[row], (msByStack.get(stack[row]) ?? 0) + ms);
  }
  return topLine(
    model,
    [...msByStack].map(([each, ms]) => codeAt(model, each, ms)),
  );
}

/** The waiting call that took most of a thread's stretch. */
function longestCall(model: Model, thread: ActorRow, stretch: Stretch): Code | undefined {
  const { waits } = model;
  const rows = model.index.waitsByActor.of(thread);
  const within = rows.subarray(
    firstAfter(rows, waits.end, stretch.start),
    firstAfter(rows, waits.start, stretch.end),
  );
  const calls = Array.from(within, (wait) => ({
    stack: waits.stack[wait],
    ms: overlap(waits.start[wait], waits.woken[wait], stretch),
    call:
      waits.kind[wait] === WaitKind.Sleep
        ? 'sleep'
        : textOf(model, waits.name[wait]) || callName(model, waits.stack[wait]),
    wait,
  }));
  return topLine(model, calls);
}

/** The innermost slice of the user's that fills most of a stretch: a tracer's answer to a sample. */
function slicedCode(model: Model, actor: ActorRow, stretch: Stretch): Code | undefined {
  const { start, end, stack, depth } = model.slices;
  const rows = model.index.slicesByActor.of(actor);
  const msOf = (slice: SliceRow): Milliseconds => overlap(start[slice], end[slice], stretch);
  const filling = rows
    .subarray(
      firstAfter(rows, start, stretch.start - lengthOf(stretch)),
      firstAfter(rows, start, stretch.end),
    )
    .filter((slice) => msOf(slice) > lengthOf(stretch) / 2 && isUserStack(model, stack[slice]));
  const slice = greatest(filling, (each) => depth[each]);
  return slice === undefined ? undefined : codeAt(model, stack[slice], msOf(slice));
}

/** The best account of what a thread, or a task in one of its steps, was doing in a stretch. */
export function codeDuring(model: Model, actor: ActorRow, stretch: Stretch): Code | undefined {
  const thread = threadOf(model, actor, stretch.start);
  const call = longestCall(model, thread, stretch);
  const sampled = sampledCode(model, thread, stretch) ?? slicedCode(model, actor, stretch);
  if (!call || call.ms < lengthOf(stretch) / 2) return sampled;
  return isUserStack(model, call.stack) || !sampled ? call : { ...call, stack: sampled.stack };
}

/** The most CPU time that a thread can have had in a stretch, by the readings around it. */
export function mostCpu(model: Model, thread: ActorRow, stretch: Stretch): Milliseconds {
  const { time, used } = model.cpu;
  const rows = model.index.cpuByThread.of(thread);
  const [before, after] = [
    firstAfter(rows, time, stretch.start) - 1,
    firstAfter(rows, time, stretch.end),
  ];
  if (before < 0 || after === rows.length) return lengthOf(stretch);
  return Math.min(lengthOf(stretch), used[rows[after]] - used[rows[before]]);
}
