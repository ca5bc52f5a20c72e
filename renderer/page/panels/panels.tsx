import type { JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import type { Store } from '../store/store';
import type { Outline } from '../../worker/trace-holder';
import { useQuery } from '../store/use-query';
import { Icon } from '../theme/icon';
import { DetailsPanel } from './details/details-panel';
import { Help } from './help';
import { useKey } from './keys';
import { LinesPanel } from './lines/lines-panel';
import { panelPercent, PanelEdge } from './panel-edge';
import { type PanelProps, panelsOf, type TabName } from './panel-state';
import type { Contents } from '../../worker/panels/contents';
import { RequestsPanel } from './requests/requests-panel';
import { SearchBox } from './search-box';
import { PickDialog } from './series/pick-dialog';
import { SeriesPanel } from './series/series-panel';
import {
  FindingsPanel,
  LocksPanel,
  SlicesPanel,
  TasksPanel,
  ThreadsPanel,
} from './tables/table-panels';
import { type Tab, TabPanel, Tabs } from './tabs';
import { WarningsPanel } from './warnings-panel';
import './panels.css';
import './parts.css';

const PANELS: Readonly<
  Record<TabName, (props: PanelProps & { contents: Contents }) => JSX.Element>
> = {
  details: DetailsPanel,
  findings: FindingsPanel,
  requests: RequestsPanel,
  lines: LinesPanel,
  series: SeriesPanel,
  tasks: TasksPanel,
  threads: ThreadsPanel,
  locks: LocksPanel,
  slices: SlicesPanel,
  warnings: WarningsPanel,
};

const ROUTE_LABELS = { request: 'Requests', job: 'Jobs', span: 'Spans' } as const;

/** A trace has a tab only for what is in it. */
function tabsOf(outline: Outline, contents?: Contents): Tab<TabName>[] {
  const { findings, notes, blindSpots, seriesCount, info } = outline;
  const { routes, hasLines = false, openWaits } = contents ?? {};
  const { threads = 0, tasks = 0, locks = 0, slices = 0, marks = 0, gil } = contents ?? {};
  const tabs: (Tab<TabName> | false)[] = [
    { name: 'details', label: 'Details' },
    findings.length > 0 && {
      name: 'findings',
      label: 'Findings',
      count: findings.length,
      tone: 'danger',
    },
    findings.length === 0 &&
      notes.length > 0 && { name: 'findings', label: 'Notes', count: notes.length },
    routes !== undefined && { name: 'requests', label: ROUTE_LABELS[routes] },
    hasLines && { name: 'lines', label: 'Lines', count: openWaits, tone: 'warning' },
    seriesCount + slices + marks > 0 && { name: 'series', label: 'Series', count: seriesCount },
    tasks > 0 && { name: 'tasks', label: 'Tasks' },
    threads > 0 && { name: 'threads', label: gil ? 'Threads and GIL' : 'Threads' },
    locks > 0 && { name: 'locks', label: 'Locks' },
    slices > 0 && { name: 'slices', label: 'Slices' },
    info.warnings.length + blindSpots.length > 0 && {
      name: 'warnings',
      label: info.warnings.length > 0 ? 'Warnings' : 'Not seen',
      count: info.warnings.length,
      tone: 'warning',
    },
  ];
  return tabs.filter((tab) => tab !== false);
}

/** What is under the timeline. */
export function Panels({ store }: { readonly store: Store }): JSX.Element {
  const panels = panelsOf(store);
  const id = useId();
  const { answer: contents, isBusy } = useQuery(store, 'contents', []);
  const tabs = tabsOf(store.outline.value, contents);
  const at = Math.max(
    0,
    tabs.findIndex(({ name }) => name === panels.tab.value),
  );
  const current = tabs[at].name;
  const Panel = PANELS[current];
  const isCollapsed = !panels.isOpen.value;
  const toggle = (): void => void (panels.isOpen.value = isCollapsed);
  useKey('collapse', toggle);
  useKey('tab', (which) =>
    panels.open(tabs[(at + (which ? 1 : tabs.length - 1)) % tabs.length].name),
  );

  // A panel that makes way for another takes the focus with it, so the new one's tab takes over.
  const section = useRef<HTMLElement>(null);
  const hadFocus = section.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    if (hadFocus && document.activeElement === document.body)
      document.getElementById(`${id}-${current}`)?.focus();
  }, [current]);

  const toggleLabel = isCollapsed ? 'Show the panels' : 'Hide the panels';
  return (
    <section
      ref={section}
      class={`panels ${isCollapsed ? 'collapsed' : ''}`}
      style={{ height: isCollapsed ? undefined : `${panelPercent.value}%` }}
      aria-label="Panels"
      aria-busy={isBusy}
    >
      <PanelEdge panels={panels} />
      <div class="panel-bar">
        <Tabs
          id={id}
          label="Panels"
          tabs={tabs}
          current={current}
          onChoose={(name) => panels.open(name)}
        />
        <SearchBox panels={panels} />
        <button
          class="quiet"
          aria-label="Keys and gestures"
          title="Keys and gestures (?)"
          onClick={() => store.view.showHelp()}
        >
          <Icon name="help" size={16} />
        </button>
        <button
          class="quiet"
          aria-label={toggleLabel}
          title={`${toggleLabel} (Q)`}
          onClick={toggle}
        >
          <Icon name={isCollapsed ? 'up' : 'down'} />
        </button>
      </div>
      <TabPanel id={id} current={current}>
        {contents && !isCollapsed && <Panel panels={panels} contents={contents} />}
      </TabPanel>
      {panels.picking.value && <PickDialog panels={panels} />}
      <Help store={store} />
    </section>
  );
}
