import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { FindingBanner } from './panels/finding-banner';
import { Panels } from './panels/panels';
import type { Store } from './store/store';
import './theme/theme.css';
import { legible } from './timeline/time-window';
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
  const hasFindings = store.outline.value.findings.length > 0;
  useEffect(() => {
    if (hasFindings && !live) void openOnWorstFinding(store);
  }, [store, hasFindings, live]);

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

/** Selects the worst finding, unless the reader selected or zoomed while the analysis ran. */
async function openOnWorstFinding(store: Store): Promise<void> {
  const { view } = store;
  const { start, end } = view.window.peek();
  if (view.selection.peek() || view.range.peek() || end - start < view.whole.end) return;
  const finding = { kind: 'finding', row: 0 } as const;
  view.select(finding);
  const [{ startMs, endMs }] = store.outline.peek().findings;
  view.show(legible({ start: startMs, end: endMs }, view.whole));
  const relations = await store.ask('relations', finding);
  // Groups stay folded: the first look is a calm one, and their own lanes show the stretch.
  if (relations)
    view.scrollTarget.value = [
      ...relations.culprits.slice(0, 2),
      ...relations.selected.slice(0, 1),
    ];
}
