/** From the tree of lanes and the reader's wishes to the flat list of rows on screen. */
import { type Arrangement, AS_RECORDED, type LaneSort } from '../../shared/arrangement';
import { LANE_SIZES } from '../../shared/lane-kinds';
import { lazy } from '../../shared/lazy';
import type { FindingLanes } from './finding-lanes';
import type { Lane } from './lane';
import type { LaneTree } from './lane-tree';
import { type Place, type Row, RowMaker } from './rows';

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

/** In CSS pixels: the room for lanes in the smallest window that Weft is meant for. */
const FIRST_SCREEN = 280;

/** The lanes of a finding are brought to the top, unless the first screen has them all anyway. */
export function arrange(tree: LaneTree, wishes: Arrangement): Arranged {
  const told = wishes.sort === 'relevance' && !wishes.filter && tree.findingLanes(wishes.finding);
  if (!told) return listRows(tree, wishes);
  if (!isOnFirstScreen(tree, told)) return listRows(tree, wishes, told);
  const { rows, lanes } = listRows(tree, wishes);
  const roles = new Map(told.members.map(({ lane, role }) => [lane.id, role]));
  return {
    lanes,
    rows: rows.map((row) => (roles.get(row.id) ? { ...row, role: roles.get(row.id) } : row)),
  };
}

function isOnFirstScreen(tree: LaneTree, { members }: FindingLanes): boolean {
  const inSight = new Set<string>();
  let height = 0;
  for (const { id, kind } of listRows(tree, AS_RECORDED).rows) {
    if ((height += LANE_SIZES[kind][0]) > FIRST_SCREEN) break;
    inSight.add(id);
  }
  return members.every(({ lane }) => inSight.has(lane.id));
}

function rootOf(lane: Lane): Lane {
  return lane.parent ? rootOf(lane.parent) : lane;
}

/** Folding their heading sends the lanes back to their usual places. */
function findingRows(
  maker: RowMaker,
  wishes: Arrangement,
  { heading, members }: FindingLanes,
): Row[] {
  if (wishes.hidden.includes(heading.id)) return [];
  const expanded = wishes.expanded[heading.id] ?? true;
  const top = { depth: 0, parent: '', process: heading.id, pinned: false };
  const elsewhere = new Set([...wishes.hidden, ...wishes.pinned]);
  const shown = members.filter(({ lane }) => expanded && !elsewhere.has(lane.id));
  // There is room for one overlay, and for no call stacks or marks.
  const withOverlay = shown.find(({ lane }) => lane.series?.startsOpen)?.lane;
  return [
    ...maker.rowsOf(heading, top, expanded),
    ...shown.flatMap(({ lane, ...told }) => {
      const place = { ...top, depth: 1, parent: heading.id, process: rootOf(lane).id };
      const defaults = { calls: false, overlay: lane === withOverlay };
      const [own, ...parts] = maker.rowsOf(lane, place, undefined, defaults);
      return [{ ...own, ...told }, ...parts.filter(({ kind }) => kind !== 'marks')];
    }),
  ];
}

function listRows(tree: LaneTree, wishes: Arrangement, told?: FindingLanes): Arranged {
  const maker = new RowMaker(wishes, tree.hasSeveralStacks);
  const rows = told ? findingRows(maker, wishes, told) : [];
  const moved = new Set([...rows.map(({ owner }) => owner), ...wishes.pinned]);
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

  /** Adds a lane and what is under it. `isWanted` is whether something above matched the filter. */
  const visit = (lane: Lane, place: Place, isWanted: boolean, inSight: boolean): void => {
    if (hidden.has(lane.id)) return;
    const isMatch = isWanted || matches(lane);
    const isSearched = !isMatch && lane.children !== undefined;
    const expanded =
      lane.children && (isSearched || (wishes.expanded[lane.id] ?? lane.children.startsOpen));
    pinnedRows.get(lane.id)?.push(...maker.rowsOf(lane, { ...place, depth: 0, pinned: true }));

    const before = rows.length;
    const isListed = inSight && (isMatch || isSearched);
    const staysForChildren = lane.children !== undefined;
    if (isListed && !moved.has(lane.id)) rows.push(...maker.rowsOf(lane, place, expanded));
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

  const latency = tree.latencyLane(wishes.route);
  for (const root of [...(latency ? [latency] : []), ...sorted('', tree.roots)]) {
    visit(root, { depth: 0, parent: '', process: root.id, pinned: false }, needle === '', true);
  }
  return { rows: [...[...pinnedRows.values()].flat(), ...rows], lanes: maker.lanes };
}

/** What the ids of a lane's children begin with. A lane that only gathers others adds nothing. */
function pathOf(lane: Lane): string {
  return lane.onlyGathers && lane.parent ? pathOf(lane.parent) : lane.id;
}

/** Keeps the place of a lane that was moved to the top, so that its children still have a heading. */
function standIn({ id, name }: Lane, place: Place, expanded: boolean | undefined): Row {
  return {
    id: `${id} (moved)`,
    kind: 'folder',
    name,
    owner: id,
    drawn: false,
    expanded,
    ...place,
  };
}
