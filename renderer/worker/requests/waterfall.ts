/** One request as the steps and waits that its time went to, beside a typical one of its route. */
import { sum } from 'd3-array';
import { type BlameSink, BlameSums, lineKey } from '../../../core/analysis/causes/blame-sums';
import { type Blame, Cause, CAUSE_NAMES } from '../../../core/analysis/causes/cause';
import { ALONG_THE_PATH, TimeSplitter } from '../../../core/analysis/causes/time-splitter';
import { hasHolders, type Stretch } from '../../../core/analysis/queries';
import { stackBehind } from '../../../core/analysis/requests/request-causes';
import { describeCause } from '../../../core/analysis/requests/route-words';
import type { Milliseconds, Model } from '../../../core/model/model';
import type { RequestRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { causeToken, type ColorToken } from '../../shared/colors';
import type { OpenTrace } from '../open-trace';
import { type Place, placeOf } from '../panels/places';
import { stackOf } from '../panels/stack';

/** What one request spent on one cause. The bars are counted from the start of that request. */
export interface Spent {
  readonly ms: Milliseconds;
  readonly bars: readonly Stretch[];
}

/** All the time of one cause on one line, however often the request came back to it. */
export interface WaterfallStep {
  readonly text: string;
  readonly token: ColorToken;
  /** How many separate times the request spent time on it. */
  readonly count: number;
  readonly own: Spent;
  readonly typical: Spent;
  readonly place?: Place;
}

interface Part extends Spent {
  readonly blame: Blame;
  readonly count: number;
}

const MOST_STEPS = 12;
/** Steps that take less than this share of both requests are added up as one. */
const LEAST_SHARE = 0.02;
/** Bars closer than this share of the request cannot be told apart, and are drawn as one. */
const FINEST_GAP = 1 / 400;
const NOTHING: Spent = { ms: 0, bars: [] };

function joined(bars: readonly Stretch[], gap: Milliseconds): Stretch[] {
  const all: { start: Milliseconds; end: Milliseconds }[] = [];
  for (const bar of bars.toSorted((a, b) => a.start - b.start)) {
    const last = all.at(-1);
    if (last && bar.start - last.end <= gap) last.end = Math.max(last.end, bar.end);
    else all.push({ ...bar });
  }
  return all;
}

/** By cause and line, in the order in which each first came. The splitter is the report's own. */
function partsOf(model: Model, request: RequestRow): Map<number, Part> {
  const sums = new BlameSums(model, lineKey);
  const barsByKey = new Map<number, Stretch[]>();
  let elapsed = 0;
  const sink: BlameSink = {
    add(cause, ms, start, end, actor, resource, stack) {
      sums.add(cause, ms, start, end, actor, resource, stack);
      const key = lineKey(model, cause, actor, stack);
      if (!barsByKey.has(key)) barsByKey.set(key, []);
      // Causes come in time order and leave nothing out, so each begins where the last one ended.
      barsByKey.get(key)?.push({ start: elapsed, end: (elapsed += ms) });
    },
  };
  new TimeSplitter(model, ALONG_THE_PATH).splitRequest(sink, request);
  const parts = sums.blames.map((blame): [number, Part] => {
    const key = lineKey(model, blame.cause, blame.actor, blame.stack);
    const bars = joined(barsByKey.get(key) ?? [], 0);
    return [
      key,
      { blame, ms: blame.ms, count: bars.length, bars: joined(bars, elapsed * FINEST_GAP) },
    ];
  });
  return new Map(parts);
}

/** Where another was in the way, the line is that other's. */
function roleOf(model: Model, { cause, resource }: Blame): string {
  if (cause === Cause.Lock && hasHolders(model, resource)) return 'Taken at';
  const waited = cause === Cause.Lock || cause === Cause.Io || cause === Cause.Timer;
  return waited ? 'Waits at' : 'Runs at';
}

function placeOfBlame(trace: OpenTrace, request: RequestRow, blame: Blame): Place {
  const { model } = trace;
  const actor = blame.actor === NONE ? model.requests.actor[request] : blame.actor;
  const stack = stackOf(model, stackBehind(model, blame), roleOf(model, blame));
  return placeOf(trace, { ...blame, actor }, stack);
}

/** The steps add up to the duration of the request, and to that of the typical one. */
export function waterfallOf(
  trace: OpenTrace,
  request: RequestRow,
  typical: RequestRow,
): WaterfallStep[] {
  const { model } = trace;
  const sides = [request, typical].map((row) => partsOf(model, row));
  const [own, usual] = sides;
  const totals = sides.map((parts) => sum(parts.values(), ({ ms }) => ms));
  const shareOf = (key: number): number =>
    Math.max(...sides.map((parts, side) => (parts.get(key)?.ms ?? 0) / (totals[side] || 1)));
  // What only the typical one does matters if it takes long beside this one too.
  const isNotable = (key: number): boolean =>
    shareOf(key) >= LEAST_SHARE &&
    (own.has(key) || (usual.get(key)?.ms ?? 0) >= LEAST_SHARE * totals[0]);
  const keys = [...new Set([...own.keys(), ...usual.keys()])];
  const shown = new Set(
    keys
      .filter(isNotable)
      .sort((a, b) => shareOf(b) - shareOf(a))
      .slice(0, MOST_STEPS),
  );

  const spent = ({ ms, bars }: Spent = NOTHING): Spent => ({ ms, bars });
  const steps = keys
    .filter((key) => shown.has(key))
    .map((key): WaterfallStep => {
      const { blame } = (own.get(key) ?? usual.get(key)) as Part;
      return {
        text: describeCause(model, blame),
        token: causeToken(CAUSE_NAMES[blame.cause]),
        count: own.get(key)?.count ?? 0,
        own: spent(own.get(key)),
        typical: spent(usual.get(key)),
        place: placeOfBlame(trace, own.has(key) ? request : typical, blame),
      };
    });
  if (shown.size === keys.length) return steps;
  const [ownRest, typicalRest] = sides.map((parts, side): Spent => {
    const rest = [...parts].flatMap(([key, part]) => (shown.has(key) ? [] : part));
    const bars = joined(
      rest.flatMap((part) => part.bars),
      totals[side] * FINEST_GAP,
    );
    return { ms: sum(rest, ({ ms }) => ms), bars };
  });
  return [
    ...steps,
    { text: 'all else', token: '--border-strong', count: 1, own: ownRest, typical: typicalRest },
  ];
}
