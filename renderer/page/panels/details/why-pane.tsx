import { useSignalEffect } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import { formatCount, formatDuration } from '../../../../core/text/units';
import { useQuery } from '../../store/use-query';
import { cssColor } from '../../../shared/colors';
import { Pane } from '../pane';
import type { Place } from '../../../worker/panels/places';
import { pressNeighbor } from '../roving';
import { Sentence } from '../sentence';
import { Shares } from '../shares';
import { type Tab, TabPanel, Tabs } from '../tabs';
import { shown } from '../../../shared/text';
import type { DetailsProps } from './facts-pane';

function Chain({ panels, details: { chain } }: DetailsProps): JSX.Element {
  const visited = panels.visited.value;
  return (
    <ol class="chain" aria-label="Chain of waits" onKeyDown={pressNeighbor}>
      {chain.map(({ text, token, place }, at) => (
        <li key={at} style={{ '--link-color': cssColor(token) }}>
          <button
            class="list-row"
            aria-current={place === visited}
            onClick={() => panels.visit(place)}
          >
            <span>
              <Sentence text={text} />
            </span>
          </button>
        </li>
      ))}
    </ol>
  );
}

/** It is highlighted on the timeline for as long as it is shown here, and the other way round. */
function CriticalPath({
  panels,
  details,
  onCleared,
}: DetailsProps & { readonly onCleared: () => void }): JSX.Element {
  const { highlight } = panels.store.view;
  const { answer: path, isBusy } = useQuery(panels.store, 'criticalPath', [details.subject]);
  const isLit = useRef(false);
  useEffect(() => {
    if (!path) return undefined;
    highlight.value = path.stretches;
    panels.store.view.revealSpots(path.spots, { fit: true });
    isLit.current = path.stretches.length > 0;
    return () => {
      isLit.current = false;
      highlight.value = [];
    };
  }, [path]);
  useSignalEffect(() => {
    if (highlight.value.length === 0 && isLit.current) onCleared();
  });
  if (!path)
    return (
      <p class="muted" aria-busy={isBusy}>
        Tracing the path…
      </p>
    );
  const visits = { current: panels.visited.value, onVisit: (place: Place) => panels.visit(place) };
  return (
    <div aria-busy={isBusy}>
      <p class="muted">
        Where the {formatDuration(path.ms)} of {shown(path.name)} went.
        {path.omitted > 0 &&
          ` The ${formatCount(path.omitted, 'shortest stretch is', 'shortest stretches are')} counted, but not highlighted.`}
      </p>
      <Shares shares={path.causes} {...visits} />
      {path.owners.length > 1 && (
        <>
          <h3 class="pane-title">Whose time it was</h3>
          <Shares shares={path.owners} {...visits} />
        </>
      )}
    </div>
  );
}

function questionOf({ chain, subject, breakdowns }: DetailsProps['details']): string {
  if (subject.kind === 'tick') return 'Why was it late?';
  if (chain.length === 0)
    return breakdowns.length > 0 ? 'Where the time went' : 'Why did this wait?';
  return chain[0].isRunning ? 'What was running?' : 'Why did this wait?';
}

export function WhyPane({ panels, details }: DetailsProps): JSX.Element | null {
  const id = useId();
  const { subject, chain, breakdowns, hasPath } = details;
  const key = JSON.stringify(subject);
  const [pathOf, setPathOf] = useState<string>();
  if (chain.length + breakdowns.length === 0 && !hasPath) return null;

  const current = hasPath && pathOf === key ? 'path' : 'why';
  const tabs: Tab<typeof current>[] = [{ name: 'why', label: questionOf(details) }];
  if (hasPath) tabs.push({ name: 'path', label: 'Critical path' });
  const links = chain.length > 0 && <Chain panels={panels} details={details} />;
  const parts = breakdowns.map(({ title, shares }) => (
    <div key={title} role="group" aria-label={title}>
      {subject.kind !== 'tick' && <h3 class="pane-title">{title}</h3>}
      <Shares
        shares={shares}
        current={panels.visited.value}
        onVisit={(place) => panels.visit(place)}
      />
    </div>
  ));
  return (
    <Pane label="Explanation" class="why">
      <Tabs
        id={id}
        label="Explanation"
        look="small"
        tabs={tabs}
        current={current}
        onChoose={(name) => setPathOf(name === 'path' ? key : undefined)}
      />
      <TabPanel id={id} current={current}>
        {current === 'path' && (
          <CriticalPath panels={panels} details={details} onCleared={() => setPathOf(undefined)} />
        )}
        {current === 'why' && (subject.kind === 'tick' ? [parts, links] : [links, parts])}
        {current === 'why' && !links && parts.length === 0 && (
          <p class="muted">No wait was recorded in it.</p>
        )}
      </TabPanel>
    </Pane>
  );
}
