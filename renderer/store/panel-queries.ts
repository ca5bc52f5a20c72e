import { type Digest, digest } from '../../core/analysis/compare/digest';
import { contentsOf } from '../panels/queries/contents';
import { pathOf } from '../panels/queries/critical-path';
import { detailsOf } from '../panels/queries/details';
import { flameOf } from '../panels/queries/flame';
import { matchOverview, matchSpots } from '../panels/queries/match-spots';
import { nextMatch } from '../panels/queries/next-match';
import { addSeries, offeredRepeats, removeSeries } from '../panels/queries/picks';
import { countMatches } from '../panels/queries/search';
import { seriesHeadings, seriesReport } from '../panels/queries/series';
import { stateTotals } from '../panels/queries/state-time';
import { tablePage, tablePlace } from '../panels/queries/tables/tables';
import type { OpenTrace } from './open-trace';

/** What the panels ask of the worker. Each takes the `OpenTrace` first, and returns plain data. */
export const PANEL_QUERIES = {
  contents: contentsOf,
  details: detailsOf,
  criticalPath: pathOf,
  stateTotals,
  flame: flameOf,
  tablePage,
  tablePlace,
  countMatches,
  nextMatch,
  matchSpots,
  matchOverview,
  seriesHeadings,
  seriesReport,
  offeredRepeats,
  addSeries,
  removeSeries,
  digest: ({ model, analysis }: OpenTrace): Digest => digest(model, analysis),
};
