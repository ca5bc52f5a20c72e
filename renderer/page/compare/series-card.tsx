import type { JSX } from 'preact';
import type { SeriesComparison } from '../../../core/analysis/compare/comparison';
import type { SeriesDigest } from '../../../core/analysis/compare/series-digest';
import { formatCount, formatDuration } from '../../../core/text/units';
import { DriftChart } from '../panels/charts/drift-chart';
import { shown } from '../../shared/text';
import { DistributionChart } from './distribution-chart';
import { Measures } from './measure-table';
import { type ShowSubject, type Side, SIDE_TOKENS, SideName, SIDES } from './sides';

interface SeriesCardProps {
  readonly series: SeriesComparison;
  readonly onShow: ShowSubject;
}

function describe({ periodMs, ticks, rows, driftMs, mainCause }: SeriesDigest): string {
  const latest = rows.length > 1 ? `the latest of ${rows.length} ` : '';
  const cause = mainCause ? `; main cause: ${shown(mainCause)}` : '';
  return `every ${formatDuration(periodMs)}; ${latest}drifts ${formatDuration(driftMs)} in ${formatCount(ticks, 'tick')}${cause}.`;
}

export function SeriesCard({ series, onShow }: SeriesCardProps): JSX.Element {
  const present = SIDES.flatMap((side): [Side, SeriesDigest][] =>
    series[side] ? [[side, series[side]]] : [],
  );
  const rows = [
    { label: 'Mean jitter', measure: series.meanJitterMs },
    { label: 'Worst jitter', measure: series.maxJitterMs },
    { label: 'Round time', measure: series.roundMs },
    { label: 'Its spread', measure: series.roundSpreadMs },
  ];
  const drifts = present.map(([side, { driftMs }]) => `${formatDuration(driftMs)} ${side}`);
  return (
    <div class="compare-card" role="group" aria-label={`Series ${shown(series.name)}`}>
      <h2 class="ellipsis">{shown(series.name)}</h2>
      {SIDES.map((side) => {
        const digest = series[side];
        return (
          <p key={side} class="series-side">
            <SideName side={side} />
            <span>
              {digest ? describe(digest) : <span class="muted">no such series</span>}{' '}
              {digest && (
                <button
                  class="link"
                  aria-label={`Show the series ${side}`}
                  onClick={() => onShow(side, { kind: 'series', row: digest.rows[0] })}
                >
                  Show
                </button>
              )}
            </span>
          </p>
        );
      })}
      <div class="series-figures">
        <DistributionChart rows={present.map(([side, { jitterMs }]) => [side, jitterMs])} />
        <div class="chart-pane">
          <h3 class="pane-title">Drift since the first tick</h3>
          <DriftChart
            label={`Drift over time, ending at ${drifts.join(' and ')}`}
            curves={present.map(([side, { driftCurve }]) => ({
              points: driftCurve,
              token: SIDE_TOKENS[side],
              isDashed: side === 'before',
            }))}
          />
        </div>
        <Measures rows={rows} lacking="absent" />
      </div>
    </div>
  );
}
