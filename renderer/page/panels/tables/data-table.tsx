import type { JSX } from 'preact';
import { useEffect, useId, useState } from 'preact/hooks';
import type { AnyRow } from '../../../shared/rows';
import { useQuery } from '../../store/use-query';
import { Icon } from '../../theme/icon';
import { Empty } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Place } from '../../../worker/panels/places';
import type { ColumnHeading, Sort } from '../../../worker/tables/paging';
import type { TableName } from '../../../worker/tables/tables';
import { movedBy } from '../roving';
import { Cell } from './cell';
import { ROW_HEIGHT, useRowWindow } from './use-row-window';
import './table.css';

interface DataTableProps extends PanelProps {
  readonly name: TableName;
  readonly label: string;
  readonly filter?: string;
  /** What a click on a row does, if not to choose its place. */
  readonly onRow?: (place: Place) => void;
  /** The row to mark, where that is decided outside the table. */
  readonly chosen?: AnyRow;
  readonly onCount?: (total: number) => void;
}

function trackOf(column: ColumnHeading): string {
  if (column.isText) return `minmax(${(column.grow ?? 1) * 24 + 40}px, ${column.grow}fr)`;
  return `minmax(${Math.max(64, column.label.length * 6 + 30)}px, 0.8fr)`;
}

/** A table of any length: the worker sorts it, and only the rows in sight are in the page. */
export function DataTable({
  panels,
  name,
  label,
  filter = '',
  onRow,
  chosen,
  onCount,
}: DataTableProps): JSX.Element {
  const { store } = panels;
  const id = useId();
  const [sort, setSort] = useState<Sort>();
  const [total, setTotal] = useState(0);
  const [active, setActive] = useState(-1);
  const rows = useRowWindow(total);
  const request = { sort, filter, first: rows.first, count: rows.count + 1 };
  const { answer: page, isBusy } = useQuery(store, 'tablePage', [name, request]);
  useEffect(() => {
    setTotal(page?.total ?? 0);
    if (page) onCount?.(page.total);
  }, [page?.total]);
  useEffect(() => {
    setActive(-1);
    rows.show(0);
  }, [sort, filter, JSON.stringify(name)]);

  const go = async (position: number, opensDetails = false): Promise<void> => {
    setActive(position);
    rows.show(position);
    const place = await store.ask('tablePlace', name, request, position);
    if (!place) return;
    if (onRow && !opensDetails) return onRow(place);
    panels.choose(place);
    if (opensDetails) panels.open('details');
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.target !== event.currentTarget) return;
    const next = movedBy(event, active, total, { page: rows.count });
    if (next !== undefined) void go(next);
    else if (event.key === 'Enter' && active >= 0) void go(active, true);
  };
  const sortBy = (column: ColumnHeading): void => {
    const isDescending =
      page?.sort?.label === column.label
        ? !page.sort.isDescending
        : !column.isText && column.kind !== 'time';
    setSort({ label: column.label, isDescending });
  };

  const columns = page?.columns ?? [];
  const isActiveShown = page && active >= page.first && active < page.first + page.rows.length;
  return (
    <div class="data-table">
      <div
        ref={rows.scroller}
        class="table-scroller"
        style={{ '--tracks': columns.map(trackOf).join(' '), '--row-height': `${ROW_HEIGHT}px` }}
        role="grid"
        aria-label={label}
        aria-busy={isBusy}
        aria-rowcount={total + 1}
        aria-activedescendant={isActiveShown ? `${id}-${active}` : undefined}
        tabIndex={0}
        onScroll={rows.onScroll}
        onKeyDown={onKeyDown}
      >
        <div class="table-length" style={{ height: `${rows.length}px` }} role="presentation">
          <div class="table-window" style={{ height: `${rows.height}px` }} role="rowgroup">
            <div class="table-row table-head" role="row" aria-rowindex={1}>
              {columns.map((column) => {
                const order = page?.sort?.label === column.label ? page.sort : undefined;
                return (
                  <div
                    key={column.label}
                    class={column.isText ? '' : 'number'}
                    role="columnheader"
                    aria-sort={order && (order.isDescending ? 'descending' : 'ascending')}
                  >
                    <button class="quiet" title={column.hint} onClick={() => sortBy(column)}>
                      {column.label}
                      {order && <Icon name={order.isDescending ? 'down' : 'up'} size={11} />}
                    </button>
                  </div>
                );
              })}
            </div>
            {page?.rows.map(({ id: row, cells }, at) => {
              const position = page.first + at;
              return (
                <div
                  key={at}
                  id={`${id}-${position}`}
                  class="table-row"
                  role="row"
                  aria-rowindex={position + 2}
                  aria-selected={chosen === undefined ? position === active : row === chosen}
                  onClick={() => go(position)}
                  onDblClick={() => go(position, true)}
                >
                  {cells.map((value, column) => (
                    <Cell key={column} column={columns[column]} value={value} />
                  ))}
                </div>
              );
            })}
          </div>
        </div>
      </div>
      {page?.total === 0 && (
        <Empty>{filter ? 'No row matches the filter.' : 'Nothing was recorded here.'}</Empty>
      )}
    </div>
  );
}
