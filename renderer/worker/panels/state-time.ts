/** Time by state, for a stretch of the trace. */
import { spansDuring, type Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { STATE_NAMES } from '../../../core/model/names';
import type { ActorRow, SpanRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import type { OpenTrace } from '../open-trace';
import { AWAITING, type Tone, TONE_TOKENS } from '../../shared/colors';
import { familiesOf, type Family } from './families';
import { keepingLast } from './keeping-last';
import { overlapOf, type Share } from './places';

/** In the order of the timeline's legend. */
export const SHOWN_TONES: readonly Tone[] = [
  State.Running,
  State.Ready,
  State.Blocked,
  AWAITING,
  State.Io,
  State.Sleeping,
  State.Unknown,
];

/** How many tones a span can have. */
export const TONE_COUNT = AWAITING + 1;

export function toneName(tone: Tone): string {
  return tone === AWAITING ? 'awaiting' : STATE_NAMES[tone as State];
}

export function toneShares(msByTone: ArrayLike<Milliseconds>): Share[] {
  return SHOWN_TONES.filter((tone) => msByTone[tone] > 0).map((tone) => ({
    text: toneName(tone),
    ms: msByTone[tone],
    token: TONE_TOKENS[tone],
  }));
}

export function actorTime(trace: OpenTrace, actor: ActorRow, range: Stretch): Float64Array {
  const tones = trace.pyramids.tones();
  const msByTone = new Float64Array(TONE_COUNT);
  for (const span of spansDuring(trace.model, actor, range))
    msByTone[tones[span]] += overlapOf(trace.model.spans, span, range);
  return msByTone;
}

export interface FamilyTime extends Pick<Family, 'name' | 'isThread'> {
  /** How many of the family lived during the stretch. */
  readonly count: number;
  readonly msByTone: Float64Array;
  /** The span to take the reader to: the longest loss, or else the longest run. */
  readonly span: SpanRow;
}

/** One pass over all spans, since a million short tasks make the index by actor the slower way. */
export const timeByFamily = keepingLast((trace: OpenTrace, range: Stretch): FamilyTime[] => {
  const { model } = trace;
  const { actor, start, end } = model.spans;
  const { families, byActor } = familiesOf(model);
  const tones = trace.pyramids.tones();
  const sums = new Float64Array(families.length * TONE_COUNT);
  const longestMs = new Float64Array(sums.length);
  const longest = new Int32Array(sums.length).fill(NONE);
  const counts = new Uint32Array(families.length);
  const isCounted = new Uint8Array(byActor.length);
  const { start: from, end: to } = range;
  for (let span = 0; span < tones.length; span++) {
    if (start[span] >= to || end[span] <= from) continue;
    const ms = Math.min(to, end[span]) - Math.max(from, start[span]);
    const family = byActor[actor[span]];
    const cell = family * TONE_COUNT + tones[span];
    sums[cell] += ms;
    if (ms > longestMs[cell]) {
      longestMs[cell] = ms;
      longest[cell] = span;
    }
    counts[family] += 1 - isCounted[actor[span]];
    isCounted[actor[span]] = 1;
  }
  return families.flatMap(({ name, isThread }, family) => {
    const first = family * TONE_COUNT;
    const isBlockedLonger = longestMs[first + State.Blocked] > longestMs[first + State.Ready];
    const span = [isBlockedLonger ? State.Blocked : State.Ready, ...SHOWN_TONES]
      .map((tone) => longest[first + tone])
      .find((each) => each !== NONE);
    const msByTone = sums.subarray(first, first + TONE_COUNT);
    return span === undefined ? [] : [{ name, isThread, count: counts[family], msByTone, span }];
  });
});

export interface StateTotal {
  readonly noun: 'thread' | 'task';
  readonly count: number;
  readonly shares: readonly Share[];
}

/** Threads and tasks apart, because a task runs on a thread and would count twice. */
export function stateTotals(trace: OpenTrace, range: Stretch): StateTotal[] {
  return (['thread', 'task'] as const).flatMap((noun) => {
    const msByTone = new Float64Array(TONE_COUNT);
    let count = 0;
    for (const family of timeByFamily(trace, range)) {
      if (family.isThread !== (noun === 'thread')) continue;
      count += family.count;
      family.msByTone.forEach((ms, tone) => (msByTone[tone] += ms));
    }
    return count > 0 ? [{ noun, count, shares: toneShares(msByTone) }] : [];
  });
}
