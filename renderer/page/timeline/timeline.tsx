import type { JSX } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { Store } from '../store/store';
import { HeaderEdge, headerWidth } from './header-width';
import { LaneControls } from './lane-controls';
import { Lanes } from './lanes';
import { RULER_HEIGHT } from './layout';
import { OverviewStrip } from './overview-strip';
import { Scene } from './scene';
import { timelineImage } from './timeline-image';
import './timeline.css';
import './lane-headers.css';
import { Toolbar } from './toolbar';

interface TimelineProps {
  readonly store: Store;
  /** Its name for a screen reader, where a page has more than one. */
  readonly label?: string;
}

export function Timeline({ store, label = 'Timeline' }: TimelineProps): JSX.Element {
  const { view } = store;
  const scene = useMemo(() => new Scene(store), [store]);
  useEffect(() => {
    view.timelineImage = () => timelineImage(scene);
    return () => (view.timelineImage = undefined);
  }, [scene]);

  const sizes = {
    '--header-width': `${headerWidth.value}px`,
    '--ruler-height': `${RULER_HEIGHT}px`,
  };
  return (
    <section class="timeline" aria-label={label} style={sizes}>
      <LaneControls store={store} />
      <OverviewStrip scene={scene} />
      <Lanes scene={scene} />
      <HeaderEdge />
      <Toolbar store={store} />
    </section>
  );
}
