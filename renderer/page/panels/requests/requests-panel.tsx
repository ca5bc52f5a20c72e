import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCount, formatDuration, formatNumber } from '../../../../core/text/units';
import type { RequestBox } from '../../../shared/latency';
import type { Place } from '../../../worker/panels/places';
import type { RouteReport } from '../../../worker/requests/request-report';
import { useQuery, useSettled } from '../../store/use-query';
import { Icon } from '../../theme/icon';
import { CodePane } from '../details/code-pane';
import type { PanelProps } from '../panel-state';
import { Sentence } from '../sentence';
import { DataTable } from '../tables/data-table';
import { currentStep, Waterfall } from './waterfall';
import './requests.css';

type RouteProps = PanelProps & { readonly route: RouteReport };

function RouteLine({ panels, route: { key, count, sentence } }: RouteProps): JSX.Element {
  const all = { start: -Number.MAX_VALUE, end: Number.MAX_VALUE, least: 0, most: Number.MAX_VALUE };
  const list = (): void =>
    panels.store.view.selectRequests({ ...all, route: key, isOneRoute: true });
  return (
    <div class="route-line" role="group" aria-label="Route">
      <p>
        <Sentence text={sentence} />
      </p>
      <button class="link" onClick={list}>
        List all {formatNumber(count)}
      </button>
    </div>
  );
}

/** What the table has no room for. */
function RouteFacts({ route }: Pick<RouteProps, 'route'>): JSX.Element {
  const { count, followed, failed, unfinished, durationMs, socketMs } = route;
  const facts = [
    `p90 ${formatDuration(durationMs.p90)}`,
    `max ${formatDuration(durationMs.max)}`,
    followed < count && `${formatNumber(followed)} of ${formatNumber(count)} followed`,
    failed > 0 && `${formatNumber(failed)} failed`,
    unfinished > 0 && `${formatNumber(unfinished)} unfinished`,
    socketMs && socketMs.p99 > 0 && `p99 in the socket ${formatDuration(socketMs.p99)}`,
  ];
  return (
    <p class="route-facts muted">
      <Sentence text={facts.filter(Boolean).join(' · ')} />
    </p>
  );
}

function RequestList({
  panels,
  box,
  onRow,
}: PanelProps & { readonly box: RequestBox; readonly onRow: (place: Place) => void }): JSX.Element {
  const [count, setCount] = useState<number>();
  return (
    <div class="panel-stack request-list">
      <div class="request-list-bar">
        <button class="quiet" onClick={() => panels.store.view.selectRequests(undefined)}>
          <Icon name="left" /> All routes
        </button>
        <span class="muted" role="status">
          {count !== undefined &&
            `${formatCount(count, 'request')}${box.isOneRoute ? '' : ' in the box'}`}
        </span>
      </div>
      <DataTable panels={panels} name={box} label="Requests" onRow={onRow} onCount={setCount} />
    </div>
  );
}

/** Routes, or the requests in a box; one request beside a typical one; and the line of its worst step. */
export function RequestsPanel({ panels }: PanelProps): JSX.Element {
  const { store } = panels;
  const { view } = store;
  const subject = panels.detailed.value;
  const box = useSettled(view.requestBox.value);
  const { route } = view.arrangement.value;
  const choice = subject?.kind === 'request' ? { request: subject.row } : box ? { box } : { route };
  const { answer: report, isBusy } = useQuery(store, 'requestReport', [choice]);
  // The chart of latency shows the route of whichever request is explained here.
  useEffect(() => {
    if (report && !isBusy && (!('route' in choice) || report.route.origin !== 'request'))
      view.wish('route', report.route.key);
  }, [report, isBusy]);

  const stack =
    report && (report.steps.at(currentStep(panels, report))?.place?.stack ?? report.handler);
  const select = ({ subject }: Place): void => view.select(subject);
  return (
    <div class="panel-stack">
      {report && <RouteLine panels={panels} route={report.route} />}
      <div class="panes requests">
        {box ? (
          <RequestList panels={panels} box={box} onRow={select} />
        ) : (
          <div class="panel-stack request-list">
            <DataTable
              panels={panels}
              name="routes"
              label="Routes"
              chosen={report?.route.row}
              onRow={select}
            />
            {report && <RouteFacts route={report.route} />}
          </div>
        )}
        {report && <Waterfall panels={panels} report={report} isBusy={isBusy} />}
        {stack && (
          <CodePane
            key={JSON.stringify(stack)}
            stack={stack}
            recordedAt={store.info.value.wallStartMs}
          />
        )}
      </div>
    </div>
  );
}
