import type { JSX } from 'preact';
import type { Milliseconds } from '../../../../core/model/model';
import { formatDuration, formatNumber } from '../../../../core/text/units';
import { cssColor } from '../../../shared/colors';
import { shown } from '../../../shared/text';
import type { RequestReport } from '../../../worker/requests/request-report';
import type { Spent } from '../../../worker/requests/waterfall';
import { Pane } from '../pane';
import type { PanelProps, PanelState } from '../panel-state';
import { pressNeighbor } from '../roving';
import './requests.css';

interface WaterfallProps extends PanelProps {
  readonly report: RequestReport;
  readonly isBusy: boolean;
}

/** The step whose line is shown: the one that the reader went to, or else the worst. */
export function currentStep(panels: PanelState, { steps, worstStep }: RequestReport): number {
  const visited = JSON.stringify(panels.visited.value);
  const at = steps.findIndex(({ place }) => place && JSON.stringify(place) === visited);
  return at < 0 ? worstStep : at;
}

function Track({
  spent,
  scaleMs,
  look,
}: {
  readonly spent: Spent;
  readonly scaleMs: Milliseconds;
  readonly look: 'own' | 'typical';
}): JSX.Element {
  const percent = (ms: Milliseconds): string => `${(100 * ms) / scaleMs}%`;
  return (
    <span class={`track ${look}`} aria-hidden="true">
      {spent.bars.map(({ start, end }) => (
        <span key={start} style={{ left: percent(start), width: percent(end - start) }} />
      ))}
    </span>
  );
}

/** Each step has a thick bar for this request and a thin one for a typical request, on one scale. */
export function Waterfall({ panels, report, isBusy }: WaterfallProps): JSX.Element {
  const { route, request, ms, typicalMs, outcome, socketMs, steps } = report;
  const step = currentStep(panels, report);
  const scaleMs = Math.max(ms, typicalMs) || 1;
  const notes = [
    request === route.slowest && route.count > 1 && 'the slowest',
    outcome,
    socketMs > 0 && `after ${formatDuration(socketMs)} in the socket`,
  ]
    .filter(Boolean)
    .join(' · ');
  const figure = (spent: Spent): string => (spent.ms > 0 ? formatDuration(spent.ms) : '–');
  return (
    <Pane label="Request" class="waterfall" isBusy={isBusy}>
      <div class="waterfall-row waterfall-head">
        <h2 class="ellipsis">
          <small class="ellipsis">{notes}</small>{' '}
          <button
            class="link"
            title="Zoom to it on the timeline"
            onClick={() =>
              panels.store.view.reveal({ kind: 'request', row: request }, { fit: true })
            }
          >
            {shown(route.name)}
          </button>
        </h2>{' '}
        <span>
          <small>this one</small> <strong>{formatDuration(ms)}</strong>
        </span>{' '}
        <span class="muted">
          <small>typical</small> {formatDuration(typicalMs)}
        </span>
      </div>
      <ol aria-label="Steps and waits" onKeyDown={pressNeighbor}>
        {steps.map(({ text, token, count, own, typical, place }, at) => (
          <li key={at}>
            <button
              class="list-row waterfall-row"
              style={{ '--bar-color': cssColor(token) }}
              aria-current={at === step}
              onClick={() => place && panels.visit(place)}
            >
              <span class="share-text">
                {shown(text)}
                {count > 1 && <span class="muted"> ×{formatNumber(count)}</span>}
              </span>{' '}
              <span>{figure(own)}</span> <span class="muted">{figure(typical)}</span>
              <Track spent={own} scaleMs={scaleMs} look="own" />
              <Track spent={typical} scaleMs={scaleMs} look="typical" />
            </button>
          </li>
        ))}
      </ol>
    </Pane>
  );
}
