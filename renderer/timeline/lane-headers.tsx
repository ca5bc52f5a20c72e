import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { Row } from '../store/lanes/arrange';
import { LANE_ACTIONS, type LaneAction, siblingsOf, withLaneMoved } from './arranging';
import { LaneHeader, laneName } from './lane-header';
import { hasScaleInHeader, isPart, RULER_HEIGHT } from './layout';
import type { Scene } from './scene';

const INDENT = 12;

/** The names of the rows in sight, as a tree that a keyboard and a screen reader can walk. */
export function LaneHeaders({ scene }: { readonly scene: Scene }): JSX.Element {
  const { view } = scene.store;
  const prefix = useId();
  const dragged = useSignal<Row | undefined>(undefined);
  const dropOn = useSignal<string | undefined>(undefined);
  const layout = scene.layout.value;
  const placed = layout
    .inSight(scene.scroll.value, scene.size.value.height)
    .sort((a, b) => a.index - b.index);
  const focused = placed.find(({ row }) => row.id === view.focusedLane.value);

  const act = (row: Row, action: LaneAction): void => {
    view.arrangement.value = LANE_ACTIONS[action](view.arrangement.peek(), row);
  };
  const choose = (row: Row): void => {
    view.focusedLane.value = row.id;
    if (row.subject) view.select(row.subject);
    else act(row, 'expand');
  };
  const placeAmongSiblings = (row: Row): number =>
    dragged.value ? siblingsOf(dragged.value, layout.rows).indexOf(row.owner) : -1;
  const drop = (row: Row): void => {
    if (!dragged.value) return;
    const to = placeAmongSiblings(row);
    view.arrangement.value = withLaneMoved(view.arrangement.peek(), dragged.value, layout.rows, to);
  };

  return (
    <div
      class="lane-headers"
      role={placed.length > 0 ? 'tree' : undefined}
      aria-label={placed.length > 0 ? 'Lanes' : undefined}
      aria-activedescendant={focused && `${prefix}-${focused.index}`}
      tabIndex={0}
      onFocus={() => (view.focusedLane.value ??= placed.at(0)?.row.id)}
    >
      {placed.map(({ row, index, top, height }) => (
        <div
          key={row.id}
          id={`${prefix}-${index}`}
          class="lane-header"
          role="treeitem"
          aria-label={laneName(row) || 'calls'}
          aria-level={row.depth + (isPart(row) ? 2 : 1)}
          aria-expanded={row.expanded}
          aria-selected={row === focused?.row}
          data-kind={row.kind}
          data-part={isPart(row) || undefined}
          data-pinned={row.pinned || undefined}
          data-drop={row.id === dropOn.value || undefined}
          style={{
            top: top - RULER_HEIGHT,
            height,
            paddingLeft: 2 + Math.max(row.depth - 1, 0) * INDENT,
          }}
          draggable={!isPart(row)}
          onClick={() => choose(row)}
          onDragStart={() => (dragged.value = row)}
          onDragEnd={() => (dragged.value = dropOn.value = undefined)}
          onDragOver={(event) => {
            if (placeAmongSiblings(row) < 0) return;
            event.preventDefault();
            dropOn.value = row.owner;
          }}
          onDrop={() => drop(row)}
        >
          <LaneHeader
            row={row}
            scale={hasScaleInHeader(row) ? scene.pictureOf(row.id)?.scale : undefined}
            act={(action) => act(row, action)}
          />
        </div>
      ))}
    </div>
  );
}
