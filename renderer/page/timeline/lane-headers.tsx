import { type Signal, useComputed, useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { Row } from '../../worker/lanes/rows';
import { isWholeLane } from '../../shared/subject';
import { isExpanded, LANE_ACTIONS, type LaneAction, siblingsOf, withLaneMoved } from './arranging';
import { laneDescription, LaneHeader, laneName } from './lane-header';
import { hasScaleInHeader, isPart, RULER_HEIGHT } from './layout';
import type { Scene } from './scene';
import type { CssPixels } from './time-window';

const INDENT: CssPixels = 12;
const REMINDER_HEIGHT: CssPixels = 20;

/** The names of the rows in sight, as a tree that a keyboard and a screen reader can walk. */
export function LaneHeaders({ scene }: { readonly scene: Scene }): JSX.Element {
  const { focusedLane } = scene.store.view;
  const prefix = useId();
  const dragged = useSignal<Row | undefined>(undefined);
  const scroll = scene.scroll.value;
  const layout = scene.layout.value;
  const placed = layout.inSight(scroll, scene.size.value.height);
  const focused = placed.find(({ row }) => row.id === focusedLane.value);

  // Deep in a call stack, the name of its lane has long scrolled away.
  const first = placed.at(0)?.row;
  // It covers whole rows, and only those of that lane, so that no half of a name is left showing.
  const covered = placed.find(
    ({ top, height }) => top + height >= layout.fixedHeight + REMINDER_HEIGHT,
  );
  const outOfSight =
    first?.kind === 'calls' &&
    covered?.row.owner === first.owner &&
    layout.rows[layout.indexOf(first.owner) ?? -1];

  // A row is placed as if nothing had scrolled, so that scrolling renders only those that are new.
  const headers = (pinned: boolean): JSX.Element[] =>
    placed
      .filter(({ row }) => row.pinned === pinned)
      .map(({ row, index, top, height }) => (
        <TreeItem
          key={row.id}
          id={`${prefix}-${index}`}
          top={Math.round(top - RULER_HEIGHT + (pinned ? 0 : scroll))}
          isFocused={row === focused?.row}
          {...{ scene, row, height, dragged }}
        />
      ));
  return (
    <div
      class="lane-headers"
      role={placed.length > 0 ? 'tree' : undefined}
      aria-label={placed.length > 0 ? 'Lanes' : undefined}
      aria-activedescendant={focused && `${prefix}-${focused.index}`}
      tabIndex={0}
      onFocus={() => (focusedLane.value ??= placed.at(0)?.row.id)}
    >
      {headers(true)}
      <div role="none" style={{ transform: `translateY(${-scroll}px)` }}>
        {headers(false)}
      </div>
      {outOfSight && (
        <p
          class="lane-reminder ellipsis"
          aria-hidden="true"
          style={{
            top: layout.fixedHeight - RULER_HEIGHT,
            height: covered.top + covered.height - layout.fixedHeight,
          }}
        >
          {laneName(outOfSight)}
        </p>
      )}
    </div>
  );
}

interface TreeItemProps {
  readonly scene: Scene;
  readonly row: Row;
  readonly id: string;
  readonly top: CssPixels;
  readonly height: CssPixels;
  readonly isFocused: boolean;
  readonly dragged: Signal<Row | undefined>;
}

function TreeItem({ scene, row, id, top, height, isFocused, dragged }: TreeItemProps): JSX.Element {
  const { view } = scene.store;
  const isHovered = useSignal(false);
  const isDropTarget = useSignal(false);
  const scale = useComputed(() =>
    hasScaleInHeader(row) ? scene.pictureOf(row.id)?.scale : undefined,
  );

  const isSelected = useComputed(() => {
    const { subject, spot } = scene.selected.value ?? {};
    return subject !== undefined && isWholeLane(subject) && spot?.path[0] === row.id;
  });

  const act = (action: LaneAction): void => {
    view.arrangement.value = LANE_ACTIONS[action](view.arrangement.peek(), row);
  };
  const choose = (): void => {
    view.focusedLane.value = row.id;
    if (row.subject) view.select(row.subject);
    else act(row.kind === 'deeper' ? 'calls' : 'expand');
  };
  const placeOfDrop = (): number =>
    dragged.value ? siblingsOf(dragged.value, scene.layout.peek().rows).indexOf(row.owner) : -1;
  const drop = (): void => {
    isDropTarget.value = false;
    if (!dragged.value) return;
    const { rows } = scene.layout.peek();
    view.arrangement.value = withLaneMoved(
      view.arrangement.peek(),
      dragged.value,
      rows,
      placeOfDrop(),
    );
  };

  return (
    <div
      id={id}
      class="lane-header"
      role="treeitem"
      aria-label={laneName(row) || 'deeper calls'}
      aria-description={laneDescription(row, scale.value) || undefined}
      aria-level={row.depth + (isPart(row) ? 2 : 1)}
      aria-expanded={isExpanded(row)}
      aria-selected={isFocused}
      data-kind={row.kind}
      data-selected={isSelected.value || undefined}
      data-part={isPart(row) || undefined}
      data-pinned={row.pinned || undefined}
      data-drop={isDropTarget.value || undefined}
      style={{ top, height, paddingLeft: 2 + Math.max(row.depth - 1, 0) * INDENT }}
      draggable={!isPart(row)}
      onClick={choose}
      onPointerEnter={() => (isHovered.value = true)}
      onPointerLeave={() => (isHovered.value = false)}
      onDragStart={() => (dragged.value = row)}
      onDragEnd={() => (dragged.value = undefined)}
      onDragOver={(event) => {
        isDropTarget.value = placeOfDrop() >= 0;
        if (isDropTarget.value) event.preventDefault();
      }}
      onDragLeave={() => (isDropTarget.value = false)}
      onDrop={drop}
    >
      <LaneHeader
        row={row}
        height={height}
        scale={scale.value}
        hasActions={isHovered.value || isFocused}
        act={act}
      />
    </div>
  );
}
