/** "Why did this wait?" and the critical path, for whatever is selected. */
import { greatest } from 'd3-array';
import { Cause } from '../../../core/analysis/causes/cause';
import { criticalPath } from '../../../core/analysis/causes/critical-path';
import { explainWait, type WaitLink } from '../../../core/analysis/causes/wait-chain';
import type { Finding } from '../../../core/analysis/findings/finding';
import { partsOf } from '../../../core/analysis/periodic/measure-series';

import { lengthOf } from '../../../core/analysis/queries';
import { WaitReason } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { actorName } from '../../../core/model/names';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import type { OpenTrace } from '../../store/open-trace';
import { actorSpot, locate, type Spot } from '../../store/subjects/locate';
import type { Subject } from '../../store/subjects/subject';
import type { ActorStretch } from '../../store/timeline-queries';
import { type ColorToken, STATE_TOKENS, TONE_TOKENS } from '../../theme/colors';
import { sharesByName } from './by-name';
import { causeShares, longestSpan, overlapOf, type Place, placeOf, type Share } from './places';

import { stackOf } from './stack';

export interface ChainLink {
  readonly text: string;
  readonly token: ColorToken;
  readonly isRunning: boolean;
  readonly place: Place;
}

export interface Path {
  readonly name: string;
  readonly ms: number;
  readonly causes: readonly Share[];
  /** The same time by whose it was. */
  readonly owners: readonly Share[];
  /** Whose lanes it runs on, for the timeline to highlight. */
  readonly stretches: readonly ActorStretch[];
  /** What to bring into sight: the whole of it, then the main lanes that it runs on. */
  readonly spots: readonly Spot[];
  /** How many stretches, the shortest, are left out of those. */
  readonly omitted: number;
}

const MOST_VICTIMS = 16;
const MOST_STRETCHES = 2000;

function explainMiddle(model: Model, { actor, start, end }: ActorStretch): WaitLink[] {
  return explainWait(model, actor, (start + end) / 2);
}

/** The wait that shows a finding best. Where nobody waited for long, what its culprit ran. */
function explainFinding(model: Model, { actors, startMs, endMs }: Finding): WaitLink[] {
  const { spans, waits } = model;
  const range = { start: startMs, end: endMs };
  const isCostly = (span: number): boolean =>
    spans.state[span] === State.Ready ||
    (spans.state[span] === State.Blocked && waits.reason[spans.wait[span]] !== WaitReason.Work);
  const worst = greatest(
    actors
      .slice(0, MOST_VICTIMS)
      .map((actor) => longestSpan(model, actor, range, isCostly))
      .filter((span) => span !== NONE),
    (span) => overlapOf(spans, span, range),
  );
  if (worst !== undefined && overlapOf(spans, worst, range) >= (endMs - startMs) / 10) {
    const [start, end] = [Math.max(startMs, spans.start[worst]), Math.min(endMs, spans.end[worst])];
    return explainMiddle(model, { actor: spans.actor[worst], start, end });
  }
  if (actors.length === 0 || endMs <= startMs) return [];
  const chain = explainMiddle(model, { actor: actors[0], ...range });
  return chain.length > 0 && chain[0].end - chain[0].start >= (endMs - startMs) / 4 ? chain : [];
}

function explain(trace: OpenTrace, subject: Subject): WaitLink[] {
  const { model, analysis } = trace;
  const { row } = subject;
  switch (subject.kind) {
    case 'actor':
      return explainWait(model, row);
    case 'finding':
      return explainFinding(model, analysis.findings[row]);
    case 'span':
      return explainMiddle(model, { ...locate(trace, subject), actor: model.spans.actor[row] });
    case 'hold':
    case 'slice': {
      const stretch = stretchOf(trace, subject);
      const span = stretch ? longestSpan(model, stretch.actor, stretch) : NONE;
      // In a slice that only ran, the chain would tell of the whole span and not of the slice.
      if (span === NONE || (subject.kind === 'slice' && model.spans.state[span] <= State.Running))
        return [];
      return explain(trace, { kind: 'span', row: span });
    }
    case 'tick': {
      const series = analysis.series[subject.series];
      const part = partsOf(series, row).find(({ cause }) => cause === (subject.cause ?? cause));
      if (!part || part.ms <= 0 || part.end <= part.start) return [];
      return explainMiddle(model, { ...part, actor: series.ticks.actor[row] });
    }
    default:
      return [];
  }
}

export function chainOf(trace: OpenTrace, subject: Subject): ChainLink[] {
  const { spans } = trace.model;
  const links = explain(trace, subject);
  if (links.every(({ state }) => state === State.Unknown)) return [];
  return links.map((link) => {
    const isRunning = link.state === State.Running;
    const stack = stackOf(trace.model, link.stack, isRunning ? 'Runs at' : 'Waits at');
    const place = placeOf(trace, link, stack, (span) => spans.state[span] === link.state);
    const tone = place.subject.kind === 'span' && trace.pyramids.tones()[place.subject.row];
    const token = tone === false ? STATE_TOKENS[link.state] : TONE_TOKENS[tone];
    return { text: link.text, token, isRunning, place };
  });
}

/** Whose time a subject is, and which part of it. */
export function stretchOf(trace: OpenTrace, subject: Subject): ActorStretch | undefined {
  const { model, analysis } = trace;
  const { row } = subject;
  const rowOf = (table: 'holds' | 'slices'): ActorStretch | undefined => {
    const { actor, start, end } = model[table];
    return actor[row] === NONE
      ? undefined
      : { actor: actor[row], start: start[row], end: end[row] };
  };
  const lifeOf = (actor: number): ActorStretch => ({
    actor,
    start: model.actors.start[actor],
    end: model.actors.end[actor],
  });
  switch (subject.kind) {
    case 'actor':
      return lifeOf(row);
    case 'span':
      return lifeOf(model.spans.actor[row]);
    case 'hold':
      return rowOf('holds');
    case 'slice':
      return rowOf('slices');
    case 'tick': {
      const { actor, time, measured } = analysis.series[subject.series].ticks;
      return measured[row]
        ? { actor: actor[row], start: time[row - 1], end: time[row] }
        : undefined;
    }
    default:
      return undefined;
  }
}

/** On a path the work may be anyone's, and a timer is a sleep rather than a late wake-up. */
const WORDS_ON_PATH: Partial<Record<Cause, string>> = {
  [Cause.Work]: 'running',
  [Cause.Timer]: 'waiting for timers',
  [Cause.Io]: 'I/O',
};

export function pathOf(trace: OpenTrace, subject: Subject): Path | undefined {
  const stretch = trace.has(subject) && stretchOf(trace, subject);
  if (!stretch) return undefined;
  const { segments, causes, start, end } = criticalPath(trace.model, stretch.actor, stretch);
  const joined: { actor: number; start: number; end: number }[] = [];
  for (const { actor, start, end } of segments) {
    const last = joined.at(-1);
    if (last?.actor === actor && last.end === start) last.end = end;
    else joined.push({ actor, start, end });
  }
  const stretches = joined
    .toSorted((a, b) => lengthOf(b) - lengthOf(a))
    .slice(0, MOST_STRETCHES)
    .sort((a, b) => a.start - b.start);
  const owners = sharesByName(
    trace,
    joined,
    ({ actor }) => actor,
    lengthOf,
    (each) => placeOf(trace, each),
  );
  return {
    name: actorName(trace.model, stretch.actor),
    ms: end - start,
    causes: causeShares(trace, causes, stretch.actor, WORDS_ON_PATH),
    owners,
    spots: [
      actorSpot(trace, stretch.actor, start, end),
      ...owners.flatMap(({ place }) => place?.spot ?? []),
    ],
    stretches,
    omitted: joined.length - stretches.length,
  };
}
