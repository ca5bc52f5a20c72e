/** Splits requests into causes that add up to them, line by line. */
import { isUserStack } from '../../model/call-names';
import type { Model } from '../../model/model';
import type { RequestRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { BlameSums, lineKey } from '../causes/blame-sums';
import { spanAt } from '../causes/blockers';
import { type Blame, Cause } from '../causes/cause';
import { codeDuring } from '../causes/running-code';
import { ALONG_THE_PATH, TimeSplitter } from '../causes/time-splitter';
import { threadOf } from '../queries';
import { classifySpan, storyOf, WaitClass, type WaitStory } from '../waits/story';

/** A route with more requests than this is split by that many, evenly spread over its durations. */
const MOST_SPLIT = 2000;

/** The causes of the mean of `rows`, which are in order of duration. They add up to that mean. */
export function meanCauses(model: Model, rows: Uint32Array): Blame[] {
  const { start, end } = model.requests;
  const stride = Math.ceil(rows.length / MOST_SPLIT);
  const picked: RequestRow[] = [];
  let [allMs, pickedMs] = [0, 0];
  for (let at = 0; at < rows.length; at++) {
    const ms = end[rows[at]] - start[rows[at]];
    allMs += ms;
    if (at % stride !== stride >> 1) continue;
    picked.push(rows[at]);
    pickedMs += ms;
  }
  const sums = new BlameSums(model, lineKey);
  const splitter = new TimeSplitter(model, ALONG_THE_PATH);
  for (const request of picked.sort((a, b) => start[a] - start[b])) {
    splitter.splitRequest(sums, request);
  }
  const scale = pickedMs > 0 ? allMs / pickedMs / rows.length : 0;
  return sums.largestFirst().map((blame) => ({ ...blame, ms: blame.ms * scale }));
}

/** What `slow` has beyond `typical`, cause by cause. What it has less of is negative. */
export function excessCauses(
  model: Model,
  slow: readonly Blame[],
  typical: readonly Blame[],
): Blame[] {
  const keyOf = ({ cause, actor, stack }: Blame): number => lineKey(model, cause, actor, stack);
  const excess = new Map(slow.map((blame) => [keyOf(blame), blame]));
  for (const blame of typical) {
    const known = excess.get(keyOf(blame));
    excess.set(keyOf(blame), { ...(known ?? blame), ms: (known?.ms ?? 0) - blame.ms });
  }
  return [...excess.values()].filter(({ ms }) => ms !== 0).sort((a, b) => b.ms - a.ms);
}

/** The wait behind the longest stretch of a blame for I/O, a sleep or a result. */
export function storyBehind(model: Model, { actor, start, end }: Blame): WaitStory | undefined {
  if (actor === NONE) return undefined;
  const middle = (start + end) / 2;
  let span = spanAt(model, actor, middle);
  if (span !== NONE && classifySpan(model, span) === WaitClass.Running) {
    span = spanAt(model, threadOf(model, actor, middle), middle);
  }
  return span === NONE ? undefined : storyOf(model, span);
}

/** The line of a blame: for running code, where the sampler found its longest stretch. */
export function stackBehind(model: Model, blame: Blame): StackRow {
  const { cause, actor, stack } = blame;
  const ran = cause === Cause.Work || cause === Cause.Loop || cause === Cause.Gil;
  if (!ran || actor === NONE) return stack;
  const sampled = codeDuring(model, actor, blame)?.stack ?? NONE;
  return isUserStack(model, sampled) ? sampled : NONE;
}
