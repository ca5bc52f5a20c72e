/** "Why did this wait?", for whatever is selected. */
import { greatest } from 'd3-array';
import { explainWait, type WaitLink } from '../../../core/analysis/causes/wait-chain';
import type { Finding } from '../../../core/analysis/findings/finding';
import { partsOf } from '../../../core/analysis/periodic/series';
import { WaitReason } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import type { ActorRow, SpanRow } from '../../../core/model/rows';
import { State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { findingsAndNotes } from '../../shared/findings';
import type { OpenTrace } from '../open-trace';
import { locate } from '../subjects/locate';
import type { Subject } from '../../shared/subject';
import type { ActorStretch } from '../timeline-queries';
import { type ColorToken, STATE_TOKENS, TONE_TOKENS } from '../../shared/colors';
import type { AnyRow } from '../../shared/rows';
import { longestSpan, overlapOf, type Place, placeOf, stretchOf } from './places';
import { stackOf } from './stack';

export interface ChainLink {
  readonly text: string;
  readonly token: ColorToken;
  readonly isRunning: boolean;
  readonly place: Place;
}

const MOST_VICTIMS = 16;

function explainMiddle(model: Model, { actor, start, end }: ActorStretch): WaitLink[] {
  return explainWait(model, actor, (start + end) / 2);
}

/** The wait that shows a finding best. Where nobody waited for long, what its culprit ran. */
function explainFinding(
  model: Model,
  { actors, startMs, endMs }: Finding,
  waiters: readonly ActorRow[],
): WaitLink[] {
  const { spans, waits } = model;
  const range = { start: startMs, end: endMs };
  const isCostly = (span: SpanRow): boolean =>
    spans.state[span] === State.Ready ||
    (spans.state[span] === State.Blocked && waits.reason[spans.wait[span]] !== WaitReason.Work);
  const worst = greatest(
    (waiters.length > 0 ? waiters : actors)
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
  const row: AnyRow = subject.row;
  switch (subject.kind) {
    case 'actor':
      return explainWait(model, row);
    case 'finding':
      return explainFinding(
        model,
        findingsAndNotes(analysis)[row],
        trace.lanes.findingLanes(row)?.waiters ?? [],
      );
    case 'span':
      return explainMiddle(model, { ...locate(trace, subject), actor: model.spans.actor[row] });
    case 'request':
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
