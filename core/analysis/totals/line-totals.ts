/** Where time was spent waiting and running, by the user's line. */
import { ResourceKind } from '../../format/vocabulary';
import { callName, isUserStack } from '../../model/call-names';
import type { Milliseconds, Model } from '../../model/model';
import { siteOf } from '../../model/names';
import type { ActorRow, SampleRow, StackRow, WaitRow } from '../../model/rows';
import { State } from '../../model/schema';
import { NONE } from '../../model/table';
import { spanAt } from '../causes/blockers';
import { isThread, nameKey, resourcesOfKind } from '../queries';
import { queuedSpans } from '../ready-spans';
import { requestOf } from '../requests/owners';
import {
  stackOfSpan,
  storyOf,
  storyOfWait,
  WAIT_CLASS_NAMES,
  type WaitStory,
} from '../waits/story';
import { functionName } from '../wording';
import type { RunningLine, WaitingLine } from './totals';

const MOST_LINES = 50;
/** A thread's system calls that are shorter than this are no waiting to speak of, and are legion. */
const SHORTEST_CALL_MS = 0.5;

type Growing<Totals> = { -readonly [Field in keyof Totals]: Totals[Field] };

/** Adds waits up. Their story is told once for each key, since there may be millions of them. */
class WaitSums {
  private readonly byKey = new Map<number, Growing<WaitingLine> | null>();
  private readonly byWords = new Map<string, Growing<WaitingLine>>();

  constructor(private readonly model: Model) {}

  add(key: number, actor: ActorRow, start: Milliseconds, end: Milliseconds, tell: () => WaitStory) {
    let line = this.byKey.get(key);
    if (line === undefined) this.byKey.set(key, (line = this.lineOf(tell())));
    if (!line) return;
    line.count++;
    line.totalMs += end - start;
    if (end - start > line.longestMs)
      Object.assign(line, { longestMs: end - start, actor, start, end });
  }

  largestFirst(): WaitingLine[] {
    return [...this.byWords.values()].sort((a, b) => b.totalMs - a.totalMs).slice(0, MOST_LINES);
  }

  private lineOf(story: WaitStory): Growing<WaitingLine> | null {
    if (story.isIdle) return null;
    const { what, stack, actor, start, end } = story;
    const [site = '', kind] = [siteOf(this.model, stack), WAIT_CLASS_NAMES[story.class]];
    const words = `${site}\n${kind}\n${what}`;
    const fresh = {
      site,
      what,
      kind,
      count: 0,
      totalMs: 0,
      longestMs: 0,
      stack,
      actor,
      start,
      end,
    };
    if (!this.byWords.has(words)) this.byWords.set(words, fresh);
    return this.byWords.get(words) ?? fresh;
  }
}

/** Equal for waits with one story: a stack, what is waited for, and whether a request waits. */
function keyOfWait(model: Model, wait: WaitRow): number {
  const { waits, resources, stacks } = model;
  const { resource, peer, target } = waits;
  let subject = peer[wait] + 1 || nameKey(model, target[wait]);
  if (resource[wait] !== NONE) subject = resources.name[resource[wait]] + 1;
  const isServing = Number(requestOf(model, waits.actor[wait], waits.start[wait]) !== NONE);
  return ((subject * 4 + waits.kind[wait]) * 2 + isServing) * stacks.length + waits.stack[wait];
}

export function totalWaitingLines(model: Model): WaitingLine[] {
  const { waits, spans, actors } = model;
  const sums = new WaitSums(model);
  let row = 0;
  const [tellWait, tellSpan] = [() => storyOfWait(model, row), () => storyOf(model, row)];
  for (row = 0; row < waits.length; row++) {
    if (!isUserStack(model, waits.stack[row])) continue;
    sums.add(keyOfWait(model, row), waits.actor[row], waits.start[row], waits.woken[row], tellWait);
  }
  const addSpan = (stack: StackRow, parity: number): void => {
    if (!isUserStack(model, stack)) return;
    sums.add(-2 * stack - parity, spans.actor[row], spans.start[row], spans.end[row], tellSpan);
  };
  for (row = 0; row < spans.length; row++) {
    if (spans.state[row] !== State.Io || spans.wait[row] !== NONE) continue;
    if (spans.end[row] - spans.start[row] < SHORTEST_CALL_MS) continue;
    if (isThread(model, spans.actor[row])) addSpan(stackOfSpan(model, row), 1);
  }
  for (const pool of resourcesOfKind(model, ResourceKind.Pool)) {
    for (row of queuedSpans(model, pool)) addSpan(actors.stack[spans.actor[row]], 2);
  }
  return sums.largestFirst();
}

/** By the samples, each given to the innermost line of the user's. */
export function totalRunningLines(model: Model): RunningLine[] {
  const { samples, stacks } = model;
  const msByStack = new Float64Array(stacks.length);
  const lastSample = new Uint32Array(stacks.length);
  for (let sample = 0; sample < samples.length; sample++) {
    const stack = samples.stack[sample];
    if (!isUserStack(model, stack) || !wasRunning(model, sample)) continue;
    msByStack[stack] += samples.weight[sample];
    lastSample[stack] = sample;
  }
  const lines = new Map<string, Growing<RunningLine>>();
  const heaviestFirst = [...msByStack.keys()].sort((a, b) => msByStack[b] - msByStack[a]);
  for (const stack of heaviestFirst.filter((each) => msByStack[each] > 0)) {
    const site = siteOf(model, stack) ?? '';
    const sample = lastSample[stack];
    const end = samples.time[sample];
    const line = lines.get(site) ?? {
      site,
      name: functionName(model, stack),
      call: callName(model, stack),
      totalMs: 0,
      stack,
      actor: samples.thread[sample],
      start: end - samples.weight[sample],
      end,
    };
    line.totalMs += msByStack[stack];
    lines.set(site, line);
  }
  return [...lines.values()].sort((a, b) => b.totalMs - a.totalMs).slice(0, MOST_LINES);
}

/** A step that is stuck in a call is sampled too, and that time is among the waits. */
function wasRunning(model: Model, sample: SampleRow): boolean {
  const { thread, time, weight } = model.samples;
  const span = spanAt(model, thread[sample], time[sample] - weight[sample] / 2);
  return span === NONE || model.spans.state[span] <= State.Ready;
}
