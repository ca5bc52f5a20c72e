/** The changes that a reader makes to the list of lanes. */
import type { Arrangement } from '../../shared/arrangement';
import type { Row } from '../../worker/lanes/rows';
import type { Spot } from '../../worker/subjects/locate';

function toggledIn(list: readonly string[], id: string): string[] {
  return list.includes(id) ? list.filter((other) => other !== id) : [...list, id];
}

function withCallsToggled(now: Arrangement, row: Row): Arrangement {
  const { owner, showsCalls = row.kind === 'deeper' ? false : undefined } = row;
  return showsCalls === undefined ? now : { ...now, calls: { ...now.calls, [owner]: !showsCalls } };
}

/** A lane with no lanes in it opens onto its call stacks. Missing where it has neither. */
export function isExpanded({ expanded, showsCalls }: Row): boolean | undefined {
  return expanded ?? showsCalls;
}

/** Each is given the row that heads a lane, and changes nothing if the lane has no such thing. */
export const LANE_ACTIONS = {
  expand: (now: Arrangement, row: Row): Arrangement =>
    row.expanded === undefined
      ? withCallsToggled(now, row)
      : { ...now, expanded: { ...now.expanded, [row.owner]: !row.expanded } },
  calls: withCallsToggled,
  overlay: (now: Arrangement, { owner, showsOverlay }: Row): Arrangement =>
    showsOverlay === undefined
      ? now
      : { ...now, overlays: { ...now.overlays, [owner]: !showsOverlay } },
  pin: (now: Arrangement, row: Row): Arrangement =>
    canPin(row) ? { ...now, pinned: toggledIn(now.pinned, row.owner) } : now,
  hide: (now: Arrangement, { owner }: Row): Arrangement => ({
    ...now,
    hidden: [...now.hidden, owner],
    pinned: now.pinned.filter((id) => id !== owner),
  }),
};

export type LaneAction = keyof typeof LANE_ACTIONS;

export function canPin({ kind }: Row): boolean {
  return kind !== 'heading' && kind !== 'folder';
}

/** The lanes that a lane can change places with, itself among them, from the top. */
export function siblingsOf(row: Row, rows: readonly Row[]): string[] {
  const isSibling = (other: Row): boolean =>
    other.pinned === row.pinned && (row.pinned || other.parent === row.parent);
  return [...new Set(rows.filter(isSibling).map(({ owner }) => owner))];
}

export function withLaneMoved(
  now: Arrangement,
  row: Row,
  rows: readonly Row[],
  to: number,
): Arrangement {
  const order = siblingsOf(row, rows).filter((id) => id !== row.owner);
  order.splice(Math.max(to, 0), 0, row.owner);
  return row.pinned
    ? { ...now, pinned: order }
    : { ...now, order: { ...now.order, [row.parent]: order } };
}

/** Opens whatever the spots are folded into. The arrangement is the same if nothing was. */
export function withSpotsShown(now: Arrangement, spots: readonly Spot[]): Arrangement {
  const next = {
    ...now,
    expanded: { ...now.expanded },
    calls: { ...now.calls },
    overlays: { ...now.overlays },
  };
  for (const { path, part } of spots) {
    const [owner, ...above] = part ? path.slice(1) : path;
    for (const id of above) next.expanded[id] = true;
    if (part === 'calls' || (part === 'shallow-calls' && now.calls[owner] === false))
      next.calls[owner] = true;
    if (part === 'overlays') next.overlays[owner] = true;
    next.hidden = next.hidden.filter((id) => !path.includes(id));
  }
  return JSON.stringify(next) === JSON.stringify(now) ? now : next;
}
