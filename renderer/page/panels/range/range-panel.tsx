import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { Stretch } from '../../../../core/analysis/queries';
import { formatCount, formatDuration } from '../../../../core/text/units';
import { useQuery, useSettled } from '../../store/use-query';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Contents } from '../../../worker/panels/contents';
import type { Place } from '../../../worker/panels/places';
import { Shares } from '../shares';
import { DataTable } from '../tables/data-table';
import { TabPanel, Tabs } from '../tabs';
import { FlameGraph } from './flame-graph';
import './range.css';

const VIEWS = [
  { name: 'states', label: 'Time by state' },
  { name: 'running', label: 'Running flame graph' },
  { name: 'waiting', label: 'Waiting flame graph' },
] as const;

interface RangePanelProps extends PanelProps {
  readonly contents: Contents;
  readonly range: Stretch;
}

/** It stays as it is from one range to the next. */
const chosenView = signal<(typeof VIEWS)[number]['name']>('states');

export function RangePanel({ panels, contents, range: dragged }: RangePanelProps): JSX.Element {
  const { store } = panels;
  const id = useId();
  const settled = useSettled(dragged);
  const range = { start: settled.start, end: settled.end };
  const [withIdle, setWithIdle] = useState(false);
  const [withLibraries, setWithLibraries] = useState(false);
  const { answer: totals, isBusy } = useQuery(store, 'stateTotals', [range]);
  const { hasStates, hasWaits, samples } = contents;
  const views = hasStates
    ? VIEWS.slice(0, hasWaits ? 3 : 2)
    : [{ name: 'running', label: 'Flame graph' } as const];
  const current = (views.find(({ name }) => name === chosenView.value) ?? views[0]).name;
  const kind = current === 'running' ? 'running' : withIdle ? 'waiting-or-idle' : 'waiting';
  const request = { ...range, kind, withLibraries } as const;
  // To select the row would end the range, and with it this table.
  const showLane = ({ subject }: Place): Promise<void> => store.view.showLaneOf(subject);
  return (
    <div class="panes range" aria-busy={settled !== dragged}>
      <Pane label="Range" isBusy={isBusy}>
        <h2 class="subject">
          <span>Range from {formatDuration(dragged.start)}</span>{' '}
          <span>{formatDuration(dragged.end - dragged.start)}</span>
        </h2>
        {!hasStates && (
          <p class="muted">
            This trace does not say when a thread ran and when it waited, so the flame graph has
            both.
          </p>
        )}
        {totals?.map(({ noun, count, shares }) => (
          <div key={noun} role="group" aria-label={`Time of ${noun}s`}>
            <h3 class="pane-title">{formatCount(count, noun)}</h3>
            <Shares shares={shares} />
          </div>
        ))}
      </Pane>
      <div class="panel-stack">
        <div class="panel-tools">
          <Tabs
            id={id}
            label="Views of the range"
            look="small"
            tabs={views}
            current={current}
            onChoose={(name) => (chosenView.value = name)}
          />
          {current === 'waiting' && (
            <label>
              <input type="checkbox" checked={withIdle} onChange={() => setWithIdle(!withIdle)} />
              Sleeping and idle time
            </label>
          )}
          {(current === 'waiting' || (current === 'running' && samples > 0)) && (
            <label>
              <input
                type="checkbox"
                checked={withLibraries}
                onChange={() => setWithLibraries(!withLibraries)}
              />
              Library frames
            </label>
          )}
        </div>
        <TabPanel id={id} current={current}>
          {current === 'states' ? (
            <DataTable panels={panels} name={range} label="Time by state" onRow={showLane} />
          ) : (
            <FlameGraph key={JSON.stringify(request)} store={store} request={request} />
          )}
        </TabPanel>
      </div>
    </div>
  );
}
