import type { JSX } from 'preact';
import type { PanelProps } from '../panel-state';
import type { Contents } from '../queries/contents';
import { RangePanel } from '../range/range-panel';
import { useQuery } from '../use-query';
import { CodePane } from './code-pane';
import { FactsPane } from './facts-pane';
import { TraceSummary } from './trace-summary';
import { WhyPane } from './why-pane';
import './details.css';

/** What it is, why it waited, and on which line. */
export function DetailsPanel({
  panels,
  contents,
}: PanelProps & { readonly contents: Contents }): JSX.Element {
  const { store } = panels;
  const subject = panels.detailed.value;
  const range = store.view.range.value;
  const { answer: details, isBusy } = useQuery(store, 'details', subject && [subject]);
  if (!subject && range) return <RangePanel panels={panels} range={range} />;
  if (!subject) return <TraceSummary panels={panels} contents={contents} />;

  const visited = panels.visited.value;
  // A wait for the GIL or a loop has no line of its own, but whoever was in the way has.
  const fallback = details?.chain.findLast(({ place }) => place.stack)?.place;
  const place = visited?.stack ? visited : details?.stack ? undefined : fallback;
  const stack = place?.stack ?? details?.stack;
  return (
    <div class="panes details" aria-busy={isBusy}>
      {details && <FactsPane panels={panels} details={details} />}
      {details && <WhyPane panels={panels} details={details} />}
      {details && stack && (
        <CodePane
          key={JSON.stringify(stack)}
          stack={stack}
          role={place ? '' : details.stackRole}
          recordedAt={store.info.value.wallStartMs}
        />
      )}
    </div>
  );
}
