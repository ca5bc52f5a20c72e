/** What the timeline asks of the worker. */
import { transfer } from 'comlink';
import type { Stretch } from '../../core/analysis/queries';
import type { Milliseconds } from '../../core/model/model';
import type { ActorRow } from '../../core/model/rows';
import type { Arrangement } from '../shared/arrangement';
import { arrange } from './lanes/arrange';
import type { LaneContent, Probe } from './lanes/lane';
import type { Row } from './lanes/rows';
import type { OpenTrace } from './open-trace';
import type { Overview } from './overview';
import type { Buckets, Picture } from '../shared/picture';
import type { SeriesRow, TickRow } from '../shared/rows';
import { subjectWith, traitsOf } from './subjects/carry';
import { describe, type Description } from './subjects/describe';
import { actorSpot, locate, type Spot } from './subjects/locate';
import { type Relations, relationsOf } from './subjects/relations';
import type { Subject } from '../shared/subject';

export interface Pointed {
  readonly subject: Subject;
  readonly spot: Spot;
  readonly description: Description;
}

export interface ActorStretch extends Stretch {
  readonly actor: ActorRow;
}

function contentOf(trace: OpenTrace, lane: string): LaneContent | undefined {
  return trace.shownLanes.get(lane)?.content?.();
}

function pointed(trace: OpenTrace, subject: Subject | undefined): Pointed | undefined {
  if (!subject || !trace.has(subject)) return undefined;
  return { subject, spot: locate(trace, subject), description: describe(trace, subject) };
}

export const TIMELINE_QUERIES = {
  rows(trace: OpenTrace, arrangement: Arrangement): Row[] {
    const { rows, lanes } = arrange(trace.lanes, arrangement);
    trace.shownLanes = lanes;
    return rows;
  },
  pictures(trace: OpenTrace, lanes: readonly string[], buckets: Buckets): (Picture | undefined)[] {
    const pictures = lanes.map((lane) => contentOf(trace, lane)?.draw(buckets));
    const arrays = pictures.flatMap((picture) => [
      picture?.columns?.tones,
      picture?.boxes,
      picture?.ticks,
      ...(picture?.latency?.layers.map(({ places }) => places) ?? []),
    ]);
    return transfer(
      pictures,
      arrays.flatMap((array) => array?.buffer ?? []),
    );
  },
  overview: (trace: OpenTrace): Overview => trace.overview(),

  pick: (trace: OpenTrace, lane: string, probe: Probe): Pointed | undefined =>
    pointed(trace, contentOf(trace, lane)?.pick(probe)),
  neighbor: (
    trace: OpenTrace,
    lane: string,
    time: Milliseconds,
    direction: 1 | -1,
  ): Pointed | undefined => pointed(trace, contentOf(trace, lane)?.neighbor(time, direction)),
  tickTime: (
    { analysis }: OpenTrace,
    tick: { series: SeriesRow; row: TickRow },
  ): Milliseconds | undefined => analysis.series.at(tick.series)?.ticks.time[tick.row],
  /** Where a subject is, and what to say of it. */
  find: pointed,
  traitsOf,
  subjectWith,
  relations: (trace: OpenTrace, subject: Subject): Relations | undefined =>
    trace.has(subject) ? relationsOf(trace, subject) : undefined,
  spots: (trace: OpenTrace, stretches: readonly ActorStretch[]): Spot[] =>
    stretches.map(({ actor, start, end }) => actorSpot(trace, actor, start, end)),
};
