import type { JSX } from 'preact';
import { formatCount, formatDuration } from '../../../../core/text/units';
import { useQuery } from '../../store/use-query';
import { Icon } from '../../theme/icon';
import { Empty } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Contents } from '../../../worker/panels/contents';
import type { SeriesReport } from '../../../worker/panels/series';
import { shown, shownSite } from '../../../shared/text';
import { SeriesCharts } from './series-charts';
import './series.css';

function SeriesChoice({
  panels,
  series,
}: PanelProps & { readonly series: SeriesReport }): JSX.Element {
  const { answer: headings = [] } = useQuery(panels.store, 'seriesHeadings', []);
  if (headings.length < 2) return <h2 class="ellipsis">{shown(series.name)}</h2>;
  return (
    <select
      aria-label="Series"
      value={series.row}
      onChange={({ currentTarget }) =>
        panels.choose({ subject: { kind: 'series', row: Number(currentTarget.value) } })
      }
    >
      {headings.map(({ name, driftMs }, row) => (
        <option key={row} value={row}>
          {shown(name)} (drift {formatDuration(driftMs)})
        </option>
      ))}
    </select>
  );
}

function SeriesFacts({
  panels,
  series,
}: PanelProps & { readonly series: SeriesReport }): JSX.Element {
  const { store } = panels;
  const { row, name, periodMs, periodInferred, schedule, tickCount, site, pick, overdueMs } =
    series;
  const facts = [
    `every ${formatDuration(periodMs)}${periodInferred ? ' (inferred)' : ''}`,
    !pick && schedule,
    formatCount(tickCount, 'tick'),
    site && shownSite(site),
  ];
  const remove = async (): Promise<void> => {
    store.view.select(undefined);
    await store.ask('removeSeries', row);
    await store.refresh();
  };
  return (
    <>
      <span class="muted ellipsis">{facts.filter(Boolean).join(' · ')}</span>
      {overdueMs !== undefined && (
        <span class="caveat">Its next tick was {formatDuration(overdueMs)} overdue at the end</span>
      )}
      {pick && (
        <>
          <button class="quiet" onClick={() => (panels.picking.value = { name, pick })}>
            Change period…
          </button>
          <button class="quiet" onClick={remove}>
            Remove
          </button>
        </>
      )}
    </>
  );
}

export function SeriesPanel({
  panels,
  contents,
}: PanelProps & { readonly contents: Contents }): JSX.Element {
  const { seriesCount } = panels.store.outline.value;
  const row = Math.min(panels.series.value ?? contents.firstSeries, seriesCount - 1);
  const { answer: series, isBusy } = useQuery(
    panels.store,
    'seriesReport',
    row < 0 ? undefined : [row],
  );
  const add = contents.slices + contents.marks > 0 && (
    <button
      class={row < 0 ? '' : 'quiet at-end'}
      onClick={() => (panels.picking.value = { name: '' })}
    >
      <Icon name="plus" /> Add a series…
    </button>
  );
  if (row < 0) {
    return (
      <Empty>
        <p>
          No periodic work was found. Any slice or mark that repeats can be measured for jitter and
          drift.
        </p>
        {add}
      </Empty>
    );
  }
  return (
    <div class="panel-stack" aria-busy={isBusy}>
      <div class="panel-tools series-bar">
        {series && <SeriesChoice panels={panels} series={series} />}
        {series && <SeriesFacts panels={panels} series={series} />}
        {add}
      </div>
      {series && <SeriesCharts panels={panels} series={series} />}
    </div>
  );
}
