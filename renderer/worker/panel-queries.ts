import { type Digest, digest } from '../../core/analysis/compare/digest';
import { contentsOf } from './panels/contents';
import { pathOf } from './panels/critical-path';
import { detailsOf } from './panels/details';
import { flameOf } from './panels/flame';
import { linesOf } from './panels/lines';
import { matchOverview, matchSpots } from './panels/match-spots';
import { nextMatch } from './panels/next-match';
import { addSeries, offeredRepeats, removeSeries } from './panels/picks';
import { countMatches } from './panels/search';
import { seriesHeadings, seriesReport } from './panels/series';
import { stateTotals } from './panels/state-time';
import { requestReport } from './requests/request-report';
import { tablePage, tablePlace } from './tables/tables';
import type { OpenTrace } from './open-trace';

/** What the panels ask of the worker. Each takes the `OpenTrace` first, and returns plain data. */
export const PANEL_QUERIES = {
  contents: contentsOf,
  details: detailsOf,
  criticalPath: pathOf,
  lines: linesOf,
  requestReport,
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
