import type { JSX } from 'preact';
import { useEffect, useId, useMemo, useState } from 'preact/hooks';
import { compare } from '../../../core/analysis/compare/compare';
import type { Digest } from '../../../core/analysis/compare/digest';
import { Help } from '../panels/help';
import { Empty } from '../panels/pane';
import { type Tab, TabPanel, Tabs } from '../panels/tabs';
import { shown } from '../../shared/text';
import type { Store } from '../store/store';
import type { Subject } from '../../shared/subject';
import { Icon } from '../theme/icon';
import { TraceView } from '../trace-view';
import { BothTimelines } from './both-timelines';
import { Changes } from './changes';
import type { Both, Side } from './sides';
import './compare.css';

export interface CompareViewProps extends Both<Store> {
  readonly names: readonly [before: string, after: string];
}

type View = 'changes' | 'timelines' | Side;

const VIEWS: readonly Tab<View>[] = [
  { name: 'changes', label: 'What changed' },
  { name: 'timelines', label: 'Both timelines' },
  { name: 'before', label: 'Before' },
  { name: 'after', label: 'After' },
];

async function digestOf(store: Store): Promise<Digest> {
  await store.analyse();
  return store.ask('digest');
}

/** Two traces side by side: what changed between them, and each of them to look into. */
export function CompareView({ before, after, names }: CompareViewProps): JSX.Element {
  const id = useId();
  const stores = { before, after };
  const files = { before: names[0], after: names[1] };
  const [view, setView] = useState<View>('changes');
  const [digests, setDigests] = useState<Both<Digest>>();
  // A series that the reader picks in either trace joins the comparison.
  useEffect(() => {
    let isWanted = true;
    Promise.all([digestOf(before), digestOf(after)]).then(
      ([before, after]) => isWanted && setDigests({ before, after }),
      () => undefined, // The store has the failure.
    );
    return () => void (isWanted = false);
  }, [before.outline.value, after.outline.value]);
  const comparison = useMemo(() => digests && compare(digests.before, digests.after), [digests]);
  const [isLinked, setLinked] = useState(true);
  const showsBoth = view === 'timelines';

  const show = (side: Side, subject: Subject): void => {
    void stores[side].view.reveal(subject, { fit: true });
    setView(side);
  };
  const failure = before.failure.value ?? after.failure.value;
  return (
    <div class="compare-view" aria-busy={!comparison && !failure}>
      <div class="panel-bar">
        <Tabs
          id={id}
          label="Views of the comparison"
          tabs={VIEWS}
          current={view}
          onChoose={setView}
        />
        {showsBoth && (
          <button
            class="quiet link-timelines"
            title="Show the same stretch of both traces, on the same scales"
            aria-pressed={isLinked}
            onClick={() => setLinked(!isLinked)}
          >
            <Icon name="link" /> Zoom together
          </button>
        )}
      </div>
      <TabPanel id={id} current={view}>
        {view === 'changes' &&
          (digests && comparison ? (
            <Changes comparison={comparison} digests={digests} files={files} onShow={show} />
          ) : (
            <Empty>
              {failure ? `These traces cannot be compared: ${shown(failure)}` : 'Comparing…'}
            </Empty>
          ))}
        {showsBoth && (
          <BothTimelines
            stores={stores}
            files={files}
            series={comparison?.periodic}
            isLinked={isLinked}
          />
        )}
        {(view === 'before' || view === 'after') && <TraceView key={view} store={stores[view]} />}
        {view !== 'before' && <Help store={before} />}
      </TabPanel>
    </div>
  );
}
