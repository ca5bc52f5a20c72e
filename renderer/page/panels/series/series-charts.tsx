import type { JSX } from 'preact';
import { formatDuration, formatNumber } from '../../../../core/text/units';
import type { TickRow } from '../../../shared/rows';
import { DriftChart } from '../charts/drift-chart';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import type { SeriesReport } from '../../../worker/panels/series';
import { pressNeighbor } from '../roving';
import { ShareBar, Shares } from '../shares';
import { formatSigned, shown } from '../../../shared/text';
import { Histogram } from './histogram';

export function SeriesCharts({
  panels,
  series,
}: PanelProps & { readonly series: SeriesReport }): JSX.Element {
  const { row, axis, figures, curve, causes, worst, driftMs } = series;
  const showTick = (tick: TickRow): void =>
    panels.choose({ subject: { kind: 'tick', series: row, row: tick } });
  const chosen = panels.detailed.value;
  const isChosen = (tick: TickRow): boolean =>
    chosen?.kind === 'tick' && chosen.series === row && chosen.row === tick;
  return (
    <div class="panes series">
      <div class="pane chart-pane" role="group" aria-label="Jitter">
        <h3 class="pane-title">Jitter {axis.linearWithin && <span>logarithmic</span>}</h3>
        <Histogram series={series} onTick={showTick} />
        <dl class="figures">
          {figures.map(([name, ms]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{formatDuration(ms)}</dd>
            </div>
          ))}
        </dl>
      </div>
      <div class="pane chart-pane" role="group" aria-label="Drift">
        <h3 class="pane-title">
          Drift <strong>{formatSigned(driftMs)}</strong>
        </h3>
        <DriftChart
          label={`Drift over time, ending at ${formatDuration(driftMs)}`}
          curves={[{ token: '--drift', points: curve.map(({ time, drift }) => [time, drift]) }]}
          onPoint={(at) => showTick(curve[at].tick)}
        />
      </div>
      <Pane label="Causes">
        <h3 class="pane-title">Causes of the drift</h3>
        {causes.length === 0 && <p class="muted">It did not drift.</p>}
        <Shares
          shares={causes}
          current={panels.visited.value}
          onVisit={(place) => panels.visit(place)}
        />
      </Pane>
      <Pane label="Worst ticks">
        <h3 class="pane-title">Worst ticks</h3>
        {worst.length === 0 && <p class="muted">No tick was late.</p>}
        <ol class="worst-ticks" onKeyDown={pressNeighbor}>
          {worst.map(({ tick, time, jitter, shares, mainCause }, at) => (
            <li key={tick}>
              <button
                class="list-row"
                title={`Tick ${formatNumber(tick + 1)}. Main cause: ${shown(mainCause)}`}
                aria-current={isChosen(tick)}
                tabIndex={at === 0 ? 0 : -1}
                onClick={() => showTick(tick)}
                onDblClick={() => panels.open('details')}
              >
                <span>{formatSigned(jitter)}</span>{' '}
                <span>
                  <ShareBar shares={shares} width={jitter / worst[0].jitter} />
                </span>
                <span class="muted">at {formatDuration(time)}</span>
              </button>
            </li>
          ))}
        </ol>
      </Pane>
    </div>
  );
}
