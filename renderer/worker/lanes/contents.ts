/** The ways to show rows of the model in a lane. */
import type { SpanRow } from '../../../core/model/rows';
import { Accuracy } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatDuration } from '../../../core/text/units';
import type { OpenTrace } from '../open-trace';
import { drawBand } from '../pictures/band';
import type { Buckets, Picture } from '../../shared/picture';
import type { AnyRow } from '../../shared/rows';
import type { Pyramid } from '../pictures/pyramid';
import { spanLabels } from '../subjects/span-words';
import type { RowKind, Subject } from '../../shared/subject';
import { STATE_STACKING } from '../tones';
import type { LaneContent } from './lane';

export function pyramidContent(
  pyramid: Pyramid,
  subject: RowKind | ((row: AnyRow) => Subject),
  draw: (buckets: Buckets) => Picture,
): LaneContent {
  const subjectOf = (row: AnyRow): Subject | undefined => {
    if (row === NONE) return undefined;
    return typeof subject === 'string' ? { kind: subject, row } : subject(row);
  };
  return {
    draw,
    pick: ({ time, reach }) => subjectOf(pyramid.nearest(time, reach)),
    neighbor: (time, direction) => subjectOf(pyramid.neighbor(time, direction)),
  };
}

/** Each way to say it with its duration, and then without. */
export function withDuration(texts: readonly string[], ms: number, accuracy: Accuracy): string[] {
  const duration = `${accuracy === Accuracy.Sampled ? '~' : ''}${formatDuration(ms)}`;
  return texts.flatMap((text) => [`${text} · ${duration}`, text]);
}

/** Spans that never overlap, in the colours of their states. */
export function statesContent(
  trace: OpenTrace,
  pyramid: Pyramid,
  wordsOf = (span: SpanRow): string[] => spanLabels(trace.model, span),
): LaneContent {
  const { start, end, accuracy } = trace.model.spans;
  const band = {
    pyramid,
    firstTone: 0,
    stacking: STATE_STACKING,
    accuracyOf: (span: SpanRow) => accuracy[span],
    textsOf: (span: SpanRow) =>
      withDuration(wordsOf(span), end[span] - start[span], accuracy[span]),
  };
  return pyramidContent(pyramid, 'span', (buckets) => drawBand(band, buckets));
}
