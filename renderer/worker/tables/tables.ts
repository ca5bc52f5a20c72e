import type { Analysis } from '../../../core/analysis/analyse';
import type { Stretch } from '../../../core/analysis/queries';
import type { RequestBox } from '../../shared/latency';
import { lazyByKey } from '../../shared/lazy';
import type { OpenTrace } from '../open-trace';
import { keepingLast } from '../panels/keeping-last';
import type { Place } from '../panels/places';
import { findingTable } from './finding-table';
import { lockTable } from './lock-table';
import { orderOf, type Page, pageOf, type PageRequest } from './paging';
import { requestTable, routeTable } from './request-tables';
import { sliceTable } from './slice-table';
import type { TableSource } from './table';
import { everyTaskTable, rangeTable, taskGroupTable } from './task-tables';
import { threadTable } from './thread-table';

const TABLES = {
  findings: findingTable,
  routes: routeTable,
  taskGroups: taskGroupTable,
  everyTask: everyTaskTable,
  threads: threadTable,
  locks: lockTable,
  slices: sliceTable,
};

/** A range stands for the table of its time by state, and a box for the list of its requests. */
export type TableName = keyof typeof TABLES | Stretch | RequestBox;

const sources = new WeakMap<Analysis, (name: keyof typeof TABLES) => TableSource>();
const lastRangeTable = keepingLast(rangeTable);
const lastRequestTable = keepingLast(requestTable);

function sourceOf(trace: OpenTrace, name: TableName): TableSource {
  if (typeof name !== 'string')
    return 'most' in name ? lastRequestTable(trace, name) : lastRangeTable(trace, name);
  // Until it has an analysis of its own, a trace shares the empty one with every other.
  if (!trace.isAnalysed) return TABLES[name](trace);
  const byName =
    sources.get(trace.analysis) ?? lazyByKey((each: typeof name) => TABLES[each](trace));
  sources.set(trace.analysis, byName);
  return byName(name);
}

export function tablePage(trace: OpenTrace, name: TableName, request: PageRequest): Page {
  return pageOf(sourceOf(trace, name), request);
}

/** Where the row at a position leads. The keys can reach rows that the page has not got yet. */
export function tablePlace(
  trace: OpenTrace,
  name: TableName,
  request: Pick<PageRequest, 'sort' | 'filter'>,
  position: number,
): Place | undefined {
  const source = sourceOf(trace, name);
  const row = orderOf(source, request).at(position);
  return row === undefined ? undefined : source.placeOf(row);
}
