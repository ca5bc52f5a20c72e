import type { JSX } from 'preact';
import { formatCount } from '../../../core/text/units';
import { Icon } from '../theme/icon';
import { isPart } from './layout';
import type { Scene } from './scene';
import type { CssPixels } from './time-window';

const TEXT_HEIGHT: CssPixels = 15;

interface LanesBelowProps {
  readonly scene: Scene;
  readonly onPress: () => void;
}

/** Covers the row that the lower edge would cut in half, until the reader scrolls. */
export function LanesBelow({ scene, onPress }: LanesBelowProps): JSX.Element | null {
  const [layout, scroll, { height }] = [scene.layout.value, scene.scroll.value, scene.size.value];
  const index = layout.indexAt(height, scroll);
  if (index === undefined || scroll !== scene.restingScroll.value) return null;
  const { top } = layout.place(index, scroll);
  if (top >= height || top <= layout.fixedHeight) return null;
  const count = layout.rows.slice(index).filter((row, at) => at === 0 || !isPart(row)).length;
  return (
    <div class="lanes-below" style={{ top }} aria-hidden="true" onClick={onPress}>
      {height - top >= TEXT_HEIGHT && (
        <p>
          <Icon name="down" size={11} /> {formatCount(count, 'more lane')}
        </p>
      )}
    </div>
  );
}
