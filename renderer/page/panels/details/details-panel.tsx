import type { JSX } from 'preact';
import { useQuery } from '../../store/use-query';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Contents } from '../../../worker/panels/contents';
import { RangePanel } from '../range/range-panel';
import { Waterfall } from '../requests/waterfall';
import { CodePane } from './code-pane';
import { FactList, FactsPane } from './facts-pane';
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
  const request = details?.request;
  const example = useQuery(
    store,
    'requestReport',
    request === undefined ? undefined : [{ request }],
  );
  if (!subject && range) return <RangePanel panels={panels} contents={contents} range={range} />;
  if (!subject) return <TraceSummary panels={panels} contents={contents} />;

  // Of a late tick, and of a wait with no line of its own, the reader wants the culprit's line.
  const culprit = details?.chain.findLast(({ place }) => place.stack)?.place.stack;
  const own = details?.subject.kind === 'tick' ? undefined : details?.stack;
  const stack = panels.visited.value?.stack ?? own ?? culprit ?? details?.stack;
  return (
    <div class="panes details" aria-busy={isBusy}>
      {details && <FactsPane panels={panels} details={details} />}
      {example.answer && (
        <Waterfall panels={panels} report={example.answer} isBusy={example.isBusy} />
      )}
      {details && request === undefined && <WhyPane panels={panels} details={details} />}
      {details && details.args.length > 0 && (
        <Pane label="Arguments">
          <h2 class="subject">Arguments</h2>
          <FactList panels={panels} facts={details.args} />
        </Pane>
      )}
      {details && stack && (
        <CodePane
          key={JSON.stringify(stack)}
          stack={stack}
          recordedAt={store.info.value.wallStartMs}
        />
      )}
    </div>
  );
}
