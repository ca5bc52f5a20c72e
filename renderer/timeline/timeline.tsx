import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { Store } from '../store/store';
import { Lanes } from './lanes';
import { HEADER_WIDTH, RULER_HEIGHT } from './layout';
import { OverviewStrip } from './overview-strip';
import { Scene } from './scene';
import { timelineImage } from './timeline-image';
import './timeline.css';
import './lane-headers.css';
import { LaneControls, Toolbar } from './toolbar';

export function Timeline({ store }: { readonly store: Store }): JSX.Element {
  const { view } = store;
  const scene = useMemo(() => new Scene(store), [store]);
  useEffect(() => {
    view.timelineImage = () => timelineImage(scene);
    return () => (view.timelineImage = undefined);
  }, [scene]);

  const sizes = { '--header-width': `${HEADER_WIDTH}px`, '--ruler-height': `${RULER_HEIGHT}px` };
  return (
    <section class="timeline" aria-label="Timeline" style={sizes}>
      <LaneControls store={store} />
      <OverviewStrip store={store} />
      <Lanes scene={scene} />
      <Toolbar store={store} />
    </section>
  );
}
