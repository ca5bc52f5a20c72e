import { sum } from 'd3-array';
import { isUserStack } from '../../../core/analysis/queries';
import type { Route } from '../../../core/analysis/requests/routes';
import type { GilTotals } from '../../../core/analysis/totals/totals';
import type { Process } from '../../../core/model/model';
import { State } from '../../../core/model/schema';
import type { SeriesRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';

/** What a trace has, which decides the tabs that it gets. */
export interface Contents {
  readonly processes: readonly Process[];
  readonly threads: number;
  readonly tasks: number;
  readonly locks: number;
  /** What the first of the routes is made of, if there are any. */
  readonly routes?: Route['origin'];
  readonly hasLines: boolean;
  readonly openWaits: number;
  /** Whether any request failed or was never answered. */
  readonly hasBadRequests: boolean;
  readonly slices: number;
  readonly marks: number;
  readonly samples: number;
  /** The series to show first: the user's own comes before a library's. */
  readonly firstSeries: SeriesRow;
  readonly gil: GilTotals | null;
  /** Traces of other tools may have neither. */
  readonly hasStates: boolean;
  readonly hasWaits: boolean;
}

export function contentsOf({ model, analysis }: OpenTrace): Contents {
  return {
    processes: model.processes,
    threads: analysis.threads.length,
    tasks: analysis.tasks.reduce((count, { actors }) => count + actors.length, 0),
    locks: analysis.locks.length,
    routes: analysis.routes.at(0)?.origin,
    hasLines: analysis.waits.length + analysis.lines.length + analysis.openWaits.length > 0,
    openWaits: sum(analysis.openWaits, ({ count }) => count),
    hasBadRequests: analysis.routes.some(
      ({ origin, failed, unfinished }) => origin === 'request' && failed + unfinished > 0,
    ),
    slices: model.slices.length,
    marks: model.marks.length,
    samples: model.samples.length,
    firstSeries: Math.max(
      0,
      analysis.series.findIndex(
        ({ origin, stack }) => origin !== 'found' || isUserStack(model, stack),
      ),
    ),
    gil: analysis.gil,
    hasStates: model.spans.state.some((state) => state !== State.Unknown),
    hasWaits: model.spans.state.some((state) => state > State.Running),
  };
}
