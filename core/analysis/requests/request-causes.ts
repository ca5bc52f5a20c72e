/** Splits requests into causes that add up to them, line by line. */
import { isUserStack } from '../../model/call-names';
import type { Milliseconds, Model } from '../../model/model';
import type { StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { addBlame, BlameSums, lineKey } from '../causes/blame-sums';
import { spanAt } from '../causes/blockers';
import { type Blame, Cause } from '../causes/cause';
import { codeDuring } from '../causes/running-code';
import { ALONG_THE_PATH, TimeSplitter } from '../causes/time-splitter';
import { isFollowed } from '../pauses';
import { threadOf } from '../queries';
import { classifySpan, storyOf, WaitClass, type WaitStory } from '../waits/story';

/** A route with more requests than this is split by that many, evenly spread over its durations. */
const MOST_SPLIT = 2000;

/** A followed request stands for the others that took up to this many times as long, or as short. */
const ALIKE = 2;

function totalOf({ requests }: Model, rows: Uint32Array): Milliseconds {
  let ms = 0;
  for (let at = 0; at < rows.length; at++) ms += requests.end[rows[at]] - requests.start[rows[at]];
  return ms;
}

/** The causes of at most `most` of `rows`, scaled to add up to `ms`. */
function scaledCauses(model: Model, rows: Uint32Array, most: number, ms: Milliseconds): Blame[] {
  const { start } = model.requests;
  const stride = Math.ceil(rows.length / most);
  const picked = Uint32Array.from(
    { length: Math.floor(rows.length / stride) || 0 },
    (_, at) => rows[at * stride + (stride >> 1)],
  );
  const pickedMs = totalOf(model, picked);
  const sums = new BlameSums(model, lineKey);
  const splitter = new TimeSplitter(model, ALONG_THE_PATH);
  for (const request of picked.sort((a, b) => start[a] - start[b])) {
    splitter.splitRequest(sums, request);
  }
  const scale = pickedMs > 0 ? ms / pickedMs : 0;
  return sums.largestFirst().map((blame) => ({ ...blame, ms: blame.ms * scale }));
}

/** Cuts rows that are in order of duration into runs of like duration, from the slowest down. */
function* alikeRuns({ requests }: Model, rows: Uint32Array): Iterable<Uint32Array> {
  const msAt = (at: number): Milliseconds => requests.end[rows[at]] - requests.start[rows[at]];
  for (let to = rows.length, from = to - 1; to > 0; to = from--) {
    while (from > 0 && msAt(from - 1) * ALIKE >= msAt(to - 1)) from--;
    yield rows.subarray(from, to);
  }
}

/**
 * The causes of the mean of `rows`, which are in order of duration. They add up to that mean.
 *
 * Where only some were followed, those are no fair sample: slow ones set off the following, and are
 * likelier to outlast it. So each stands only for its like, and the time of the rest is unknown.
 */
export function meanCauses(model: Model, rows: Uint32Array): Blame[] {
  const shareOf = (some: Uint32Array): Milliseconds => totalOf(model, some) / rows.length;
  if (model.pauses.length === 0) return scaledCauses(model, rows, MOST_SPLIT, shareOf(rows));
  const sums = new BlameSums(model, lineKey);
  for (const run of alikeRuns(model, rows)) {
    const followed = run.filter((row) => isFollowed(model, row));
    const causes = scaledCauses(model, followed, MOST_SPLIT / 4, shareOf(run));
    for (const blame of causes) addBlame(sums, blame);
    if (followed.length === 0) sums.add(Cause.Unknown, shareOf(run), 0, 0, NONE, NONE, NONE);
  }
  return sums.largestFirst();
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
