/** From the tree of lanes and the reader's wishes to the flat list of rows on screen. */
import type { Arrangement, LaneSort } from '../../shared/arrangement';
import { lazy } from '../../shared/lazy';
import { type Drawer, type Lane, type LaneHeading, SHALLOW_CALLS } from './lane';
import type { LaneTree } from './lane-tree';

export interface Row extends LaneHeading {
  readonly depth: number;
  /** The id of the lane that this row is a part of, or its own. */
  readonly owner: string;
  /** The id of the owner's parent; empty at the top. */
  readonly parent: string;
  readonly process: string;
  readonly pinned: boolean;
  readonly drawn: boolean;
  /** Each is missing where the lane has no such thing. */
  readonly expanded?: boolean;
  readonly showsCalls?: boolean;
  readonly showsOverlay?: boolean;
}

export interface Arranged {
  readonly rows: Row[];
  readonly lanes: ReadonlyMap<string, Lane>;
}

const names = lazy(() => new Intl.Collator('en', { numeric: true }));
const SORTS: Record<LaneSort, ((a: Lane, b: Lane) => number) | undefined> = {
  relevance: undefined,
  'time-lost': (a, b) => (b.lostMs ?? 0) - (a.lostMs ?? 0),
  name: (a, b) => names().compare(a.name, b.name),
  start: (a, b) => (a.start ?? 0) - (b.start ?? 0),
};

/** So that one deep stack does not push all other lanes out of sight. */
function shallow(owner: Lane, calls: readonly Lane[]): Lane[] {
  const name = `Show ${calls.length - SHALLOW_CALLS} deeper levels`;
  return [...calls.slice(0, SHALLOW_CALLS), { id: `${owner.id}/deeper`, kind: 'deeper', name }];
}

export function arrange({ roots, hasSeveralStacks }: LaneTree, wishes: Arrangement): Arranged {
  const lanes = new Map<string, Lane>();
  const rows: Row[] = [];
  const pinnedRows = new Map<string, Row[]>(wishes.pinned.map((id) => [id, []]));
  const hidden = new Set(wishes.hidden);
  const needle = wishes.filter.trim().toLowerCase();
  const matches = (lane: Lane): boolean =>
    lane.kind !== 'folder' && `${lane.name} ${lane.detail ?? ''}`.toLowerCase().includes(needle);

  const sorted = (parent: string, siblings: readonly Lane[]): readonly Lane[] => {
    const compare = SORTS[wishes.sort];
    const isFolder = (lane: Lane): number => Number(lane.kind === 'folder');
    if (compare) siblings = siblings.toSorted((a, b) => isFolder(a) - isFolder(b) || compare(a, b));
    const places = new Map(wishes.order[parent]?.map((id, at) => [id, at]));
    const placeOf = (lane: Lane): number => places.get(lane.id) ?? places.size;
    return places.size > 0 ? siblings.toSorted((a, b) => placeOf(a) - placeOf(b)) : siblings;
  };

  const rowsOf = (lane: Lane, place: Place, expanded: boolean | undefined): Row[] => {
    const opened = (drawer: Drawer | undefined, wish: boolean | undefined): readonly Lane[] =>
      drawer && (wish ?? drawer.startsOpen) ? drawer.lanes() : [];
    const callDrawers = [lane.slices, lane.samples].filter((drawer) => drawer !== undefined);
    const calls = wishes.calls[lane.id];
    const overlays = wishes.showsSeries ? opened(lane.series, wishes.overlays[lane.id]) : [];
    const allCalls = callDrawers.flatMap((drawer) => opened(drawer, calls));
    const isCut = calls === undefined && hasSeveralStacks && allCalls.length > SHALLOW_CALLS + 1;
    const parts = [
      ...overlays,
      ...(isCut ? shallow(lane, allCalls) : allCalls),
      ...(lane.parts?.() ?? []),
    ];
    const toRow = (shown: Lane): Row => {
      lanes.set(shown.id, shown);
      const { id, kind, name, detail, identity, lostMs, legend, subject } = shown;
      const drawn = shown.content !== undefined;
      return {
        id,
        kind,
        name,
        detail,
        identity,
        lostMs,
        legend,
        subject,
        drawn,
        owner: lane.id,
        ...place,
      };
    };
    const showsCalls =
      callDrawers.length > 0
        ? (calls ?? (!isCut && callDrawers.every((it) => it.startsOpen)))
        : undefined;
    const showsOverlay = lane.series && wishes.showsSeries ? overlays.length > 0 : undefined;
    return [{ ...toRow(lane), expanded, showsCalls, showsOverlay }, ...parts.map(toRow)];
  };

  /** Adds a lane and what is under it. `isWanted` is whether something above matched the filter. */
  const visit = (lane: Lane, place: Place, isWanted: boolean, inSight: boolean): void => {
    if (hidden.has(lane.id)) return;
    const isMatch = isWanted || matches(lane);
    const isSearched = !isMatch && lane.children !== undefined;
    const expanded =
      lane.children && (isSearched || (wishes.expanded[lane.id] ?? lane.children.startsOpen));
    pinnedRows.get(lane.id)?.push(...rowsOf(lane, { ...place, depth: 0, pinned: true }, undefined));

    const before = rows.length;
    const isListed = inSight && (isMatch || isSearched);
    const staysForChildren = lane.children !== undefined;
    if (isListed && !pinnedRows.has(lane.id)) rows.push(...rowsOf(lane, place, expanded));
    else if (isListed && staysForChildren) rows.push(standIn(lane, place, expanded));
    const afterOwn = rows.length;

    const holdsPinned = wishes.pinned.some((id) => id.startsWith(`${pathOf(lane)}/`));
    if (lane.children && ((expanded && inSight) || holdsPinned)) {
      const inner = { ...place, depth: place.depth + 1, parent: lane.id };
      for (const child of sorted(lane.id, lane.children.lanes())) {
        visit(child, inner, isMatch, inSight && expanded === true);
      }
    }
    if (!isMatch && rows.length === afterOwn) rows.length = before;
  };

  for (const root of sorted('', roots)) {
    visit(root, { depth: 0, parent: '', process: root.id, pinned: false }, needle === '', true);
  }
  return { rows: [...[...pinnedRows.values()].flat(), ...rows], lanes };
}

type Place = Pick<Row, 'depth' | 'parent' | 'process' | 'pinned'>;

/** What the ids of a lane's children begin with. A folder adds nothing to them. */
function pathOf(lane: Lane): string {
  return lane.kind === 'folder' ? (lane.parent?.id ?? lane.id) : lane.id;
}

/** Keeps the place of a pinned lane, so that its children still have a heading. */
function standIn({ id, name }: Lane, place: Place, expanded: boolean | undefined): Row {
  return {
    id: `${id} (pinned)`,
    kind: 'folder',
    name,
    owner: id,
    drawn: false,
    expanded,
    ...place,
  };
}
