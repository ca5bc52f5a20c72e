import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { FindingBanner } from './panels/finding-banner';
import { Panels } from './panels/panels';
import type { Store } from './store/store';
import './theme/theme.css';
import { Timeline } from './timeline/timeline';
import './trace-view.css';

export interface TraceViewProps {
  readonly store: Store;
  /** Whether the recording still goes on, so that the view follows its tail. */
  readonly live?: boolean;
}

export function TraceView({ store, live = false }: TraceViewProps): JSX.Element {
  const { view } = store;
  useEffect(() => {
    if (live) view.following.value = true;
    else if (view.following.peek()) view.show(view.whole);
  }, [store, live]);
  const { isAnalysed } = store.outline.value;
  useEffect(() => {
    if (isAnalysed && !live) void openOnTheAnswer(store);
  }, [store, isAnalysed, live]);

  return (
    <div class="trace-view">
      {store.failure.value && (
        <p class="trace-failure" role="alert">
          Part of this trace cannot be shown: {store.failure.value}
        </p>
      )}
      <FindingBanner store={store} />
      <Timeline store={store} />
      <Panels store={store} />
    </div>
  );
}

/** Shows the worst finding, unless the reader selected or zoomed while the analysis ran. */
async function openOnTheAnswer(store: Store): Promise<void> {
  const { view } = store;
  const { start, end } = view.window.peek();
  if (view.selection.peek() || view.range.peek() || end - start < view.whole.end) return;
  const { findings, opening } = store.outline.peek();
  if (opening.end - opening.start < view.whole.end && view.leastEnd.peek() === 0)
    view.show(opening);
  if (findings.length === 0) return;
  const finding = { kind: 'finding', row: 0 } as const;
  view.select(finding);
  // Its lanes are on the first screen, so this scrolls only in a very small window.
  const { culprits = [], selected = [] } = (await store.ask('relations', finding)) ?? {};
  view.scrollTarget.value = [...selected.slice(0, 1), ...culprits.slice(0, 2)];
}
