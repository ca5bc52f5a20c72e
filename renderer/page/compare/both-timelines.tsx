import type { JSX } from 'preact';
import { useEffect, useLayoutEffect } from 'preact/hooks';
import type { SeriesComparison } from '../../../core/analysis/compare/comparison';
import type { SeriesRow } from '../../shared/rows';
import { shown } from '../../shared/text';
import type { Store } from '../store/store';
import { Timeline } from '../timeline/timeline';
import { linkAxes, linkViews } from './link-views';
import { type Both, SideName, SIDES } from './sides';

interface BothTimelinesProps {
  readonly stores: Both<Store>;
  readonly files: Both<string>;
  /** Undefined until both traces are analysed. */
  readonly series?: readonly SeriesComparison[];
  readonly isLinked: boolean;
}

/** Scrolls to a series, unless the reader has already scrolled or selected in that trace. */
async function showSeries(store: Store, row: SeriesRow): Promise<void> {
  const { view } = store;
  const found = await store.ask('find', { kind: 'series', row }).catch(() => undefined);
  if (found && view.scrollTop === 0 && !view.selection.peek()) view.showLanes([found.spot]);
}

export function BothTimelines({
  stores,
  files,
  series,
  isLinked,
}: BothTimelinesProps): JSX.Element {
  const [before, after] = [stores.before.view, stores.after.view];
  useLayoutEffect(
    () => (isLinked ? linkViews([before, after]) : undefined),
    [before, after, isLinked],
  );
  useLayoutEffect(
    () => (isLinked && series ? linkAxes({ before, after }, series) : undefined),
    [before, after, isLinked, series],
  );
  // Each timeline has half the room, which should go to a series that both traces have.
  useEffect(() => {
    const shared = series?.find((each) => each.before && each.after);
    for (const side of SIDES)
      if (shared?.[side]) void showSeries(stores[side], shared[side].rows[0]);
  }, [series]);
  return (
    <>
      {SIDES.map((side) => (
        <div key={side} class="compared-timeline">
          <h2>
            <SideName side={side} /> <span class="ellipsis muted">{shown(files[side])}</span>
          </h2>
          <Timeline store={stores[side]} label={`Timeline ${side}`} />
        </div>
      ))}
    </>
  );
}
