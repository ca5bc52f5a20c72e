/** Every key of the timeline. The help shows this same list. */
import type { Row } from '../../worker/lanes/rows';
import { isWholeLane } from '../../shared/subject';
import { LANE_ACTIONS, type LaneAction, siblingsOf, withLaneMoved } from './arranging';
import type { Scene } from './scene';

export interface Shortcut {
  /** As `KeyboardEvent.key` has them, with letters in capitals, after any `Alt+` or `Shift+`. */
  readonly keys: readonly string[];
  readonly does: string;
  /** Given which of its keys was pressed. */
  readonly run: (scene: Scene, which: number) => unknown;
  /** Whether it works only while the lanes have the focus, since others use the key too. */
  readonly inLanes?: boolean;
}

function focusedRow({ layout, store }: Scene): Row | undefined {
  const { rows } = layout.peek();
  const index = layout.peek().indexOf(store.view.focusedLane.peek());
  return index === undefined ? undefined : rows[index];
}

/** The row that heads the focused lane. */
function focusedLane(scene: Scene): Row | undefined {
  const row = focusedRow(scene);
  const layout = scene.layout.peek();
  return row?.kind === 'folder' ? row : layout.rows[layout.indexOf(row?.owner) ?? -1];
}

function onLane(action: LaneAction): Shortcut['run'] {
  return (scene) => {
    const row = focusedLane(scene);
    const { arrangement } = scene.store.view;
    if (!row) return;
    if (action === 'hide') focusAfter(scene, row);
    arrangement.value = LANE_ACTIONS[action](arrangement.peek(), row);
  };
}

function focusRow({ layout, store }: Scene, index: number): void {
  const { rows } = layout.peek();
  const row = rows[Math.min(Math.max(index, 0), rows.length - 1)] as Row | undefined;
  store.view.focusedLane.value = row?.id;
  if (row) store.view.scrollTarget.value = [{ path: [row.id], start: 0, end: 0 }];
}

function focusedIndex({ layout, store }: Scene): number {
  return layout.peek().indexOf(store.view.focusedLane.peek()) ?? -1;
}

function focusAfter(scene: Scene, lane: Row): void {
  const { rows } = scene.layout.peek();
  const first = rows.indexOf(lane);
  const next = rows.findIndex(
    (row, at) => at > first && row.depth <= lane.depth && row.owner !== lane.owner,
  );
  focusRow(scene, next < 0 ? first - 1 : next);
}

function moveLane(scene: Scene, by: number): void {
  const row = focusedLane(scene);
  const { rows } = scene.layout.peek();
  const { arrangement } = scene.store.view;
  if (!row) return;
  arrangement.value = withLaneMoved(
    arrangement.peek(),
    row,
    rows,
    siblingsOf(row, rows).indexOf(row.owner) + by,
  );
}

/** Selects the next thing in the focused lane, counting from the selection or the window's edge. */
async function step(scene: Scene, direction: 1 | -1): Promise<void> {
  const { store } = scene;
  const row = focusedRow(scene);
  if (!row) return;
  const window = store.view.window.peek();
  const selection = store.view.selection.peek();
  const isMoment = selection && selection.kind !== 'finding' && !isWholeLane(selection);
  const spot = isMoment ? (await store.ask('find', selection))?.spot : undefined;
  const edge = direction > 0 ? window.start - Number.EPSILON : window.end;
  const from = selection?.kind === 'tick' ? await store.ask('tickTime', selection) : spot?.start;
  const found = await store.ask('neighbor', row.id, from ?? edge, direction);
  if (!found) return;
  store.view.select(found.subject);
  store.view.revealSpots([
    { ...found.spot, end: found.spot.start, path: [row.id], part: undefined },
  ]);
}

function toggleMark(scene: Scene): void {
  const {
    store: { view },
    selected,
    pointer,
  } = scene;
  const at = pointer.peek();
  const time = at && scene.timeAt(at.x);
  const stretch =
    view.range.peek() ??
    selected.peek()?.spot ??
    (time === undefined ? undefined : { start: time, end: time });
  if (!stretch) return;
  const { start, end } = stretch;
  const others = view.marks.peek().filter((mark) => mark.start !== start || mark.end !== end);
  view.marks.value =
    others.length < view.marks.peek().length ? others : [...others, { start, end }];
}

function clear({ store: { view } }: Scene): void {
  if (view.highlight.peek().length > 0) view.highlight.value = [];
  else if (view.searched.peek()) view.searched.value = '';
  else if (view.selection.peek() || view.range.peek()) view.select(undefined);
  else if (view.requestBox.peek()) view.selectRequests(undefined);
  else view.marks.value = [];
}

export const SHORTCUTS: readonly Shortcut[] = [
  {
    keys: ['F'],
    does: 'Fit the selection; again, the whole trace',
    run: ({ store }) => store.view.fit(),
  },
  {
    keys: ['0'],
    does: 'Show the whole trace',
    run: ({ store: { view } }) => view.show(view.whole),
  },
  {
    keys: ['H'],
    does: 'Go to the holder or waker, and back',
    run: ({ store }) => store.view.toHolderOrBack(),
  },
  {
    keys: ['Shift+H'],
    does: 'Go on along the chain of holders',
    run: ({ store }) => store.view.toHolder(),
  },
  { keys: ['M'], does: 'Mark the selection, or unmark it', run: toggleMark },
  {
    keys: ['R'],
    does: 'Select the range of the selection, or all in sight',
    run({ store: { view }, selected }) {
      const { start, end } = selected.peek()?.spot ?? view.window.peek();
      view.selectRange(end > start ? { start, end } : view.window.peek());
    },
  },
  {
    keys: ['Escape'],
    does: 'Clear the highlight or matches, the selection, then the marks',
    run: clear,
  },
  {
    keys: [',', '.'],
    does: 'Select the previous or next in the lane',
    run: (scene, which) => step(scene, which ? 1 : -1),
  },
  {
    keys: ['ArrowLeft', 'ArrowRight'],
    does: 'Select the previous or next in the lane',
    inLanes: true,
    run: (scene, which) => step(scene, which ? 1 : -1),
  },
  {
    keys: ['ArrowUp', 'ArrowDown'],
    does: 'Go to the lane above or below',
    inLanes: true,
    run: (scene, which) => focusRow(scene, focusedIndex(scene) + (which ? 1 : -1)),
  },
  {
    keys: ['PageUp', 'PageDown'],
    does: 'Go ten lanes up or down',
    inLanes: true,
    run: (scene, which) => focusRow(scene, focusedIndex(scene) + (which ? 10 : -10)),
  },
  {
    keys: ['Home', 'End'],
    does: 'Go to the first or last lane',
    inLanes: true,
    run: (scene, which) => focusRow(scene, which ? Infinity : 0),
  },
  {
    keys: ['Alt+ArrowUp', 'Alt+ArrowDown'],
    does: 'Move the lane up or down',
    inLanes: true,
    run: (scene, which) => moveLane(scene, which ? 1 : -1),
  },
  {
    keys: ['Enter'],
    does: 'Select the thread, task, resource or series of the lane',
    inLanes: true,
    run(scene) {
      const row = focusedRow(scene);
      if (row?.subject) scene.store.view.select(row.subject);
      else onLane(row?.kind === 'deeper' ? 'calls' : 'expand')(scene, 0);
    },
  },
  { keys: [' '], does: 'Expand or collapse the lane', inLanes: true, run: onLane('expand') },
  {
    keys: ['C'],
    does: 'Show or hide the call stacks of the lane',
    inLanes: true,
    run: onLane('calls'),
  },
  {
    keys: ['O'],
    does: 'Show or hide the overlay of the lane',
    inLanes: true,
    run: onLane('overlay'),
  },
  { keys: ['P'], does: 'Pin the lane to the top, or unpin it', inLanes: true, run: onLane('pin') },
  { keys: ['X'], does: 'Hide the lane', inLanes: true, run: onLane('hide') },
];

/** What the help lists beside `SHORTCUTS`. */
export const GESTURES: readonly (readonly [how: string, does: string])[] = [
  ['W S', 'Zoom in and out at the pointer'],
  ['A D', 'Pan'],
  ['Drag', 'Pan'],
  ['Shift+drag, or drag on the ruler', 'Select a range'],
  ['Drag among the dots', 'Select the requests in a box'],
  ['Ctrl+wheel, or pinch', 'Zoom'],
  ['Shift+wheel', 'Pan'],
  ['Wheel', 'Scroll the lanes; zoom, if they all fit'],
  ['Double-click', 'Fit what is under the pointer'],
  ['Drag an edge', 'Resize the lane names or the panels'],
  ['Drag a name', 'Move the lane'],
];
