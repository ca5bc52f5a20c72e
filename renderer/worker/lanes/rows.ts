/** The rows on screen that one lane makes: its own, and those of its parts. */
import type { Arrangement } from '../../shared/arrangement';
import type { Role } from './finding-lanes';
import { type Drawer, type Lane, type LaneHeading, SHALLOW_CALLS } from './lane';

export interface Row extends LaneHeading {
  readonly depth: number;
  /** The id of the lane that this row is a part of, or its own. */
  readonly owner: string;
  /** The id of the owner's parent; empty at the top. */
  readonly parent: string;
  readonly process: string;
  readonly pinned: boolean;
  readonly drawn: boolean;
  /** What its lane was in the finding that it is shown for. */
  readonly role?: Role;
  /** Each is missing where the lane has no such thing. */
  readonly expanded?: boolean;
  readonly showsCalls?: boolean;
  readonly showsOverlay?: boolean;
}

export type Place = Pick<Row, 'depth' | 'parent' | 'process' | 'pinned'>;

/** So that one deep stack does not push all other lanes out of sight. */
function shallow(owner: Lane, calls: readonly Lane[]): Lane[] {
  const name = `Show ${calls.length - SHALLOW_CALLS} deeper levels`;
  return [...calls.slice(0, SHALLOW_CALLS), { id: `${owner.id}/deeper`, kind: 'deeper', name }];
}

export class RowMaker {
  /** The lane of every row made so far, by its id. */
  readonly lanes = new Map<string, Lane>();

  constructor(
    private readonly wishes: Arrangement,
    private readonly hasSeveralStacks: boolean,
  ) {}

  /** `defaults` say what to show where the reader has not said. */
  rowsOf(
    lane: Lane,
    place: Place,
    expanded?: boolean,
    defaults: { calls?: boolean; overlay?: boolean } = {},
  ): Row[] {
    const { wishes } = this;
    const opened = (drawer: Drawer | undefined, wish: boolean | undefined): readonly Lane[] =>
      drawer && (wish ?? drawer.startsOpen) ? drawer.lanes() : [];
    const callDrawers = [lane.slices, lane.samples].filter((drawer) => drawer !== undefined);
    const calls = wishes.calls[lane.id] ?? defaults.calls;
    const overlays = wishes.showsSeries
      ? opened(lane.series, wishes.overlays[lane.id] ?? defaults.overlay)
      : [];
    const allCalls = callDrawers.flatMap((drawer) => opened(drawer, calls));
    const isCut =
      calls === undefined && this.hasSeveralStacks && allCalls.length > SHALLOW_CALLS + 1;
    const parts = [
      ...overlays,
      ...(isCut ? shallow(lane, allCalls) : allCalls),
      ...(lane.parts?.() ?? []),
    ];
    const showsCalls =
      callDrawers.length > 0
        ? (calls ?? (!isCut && callDrawers.every((drawer) => drawer.startsOpen)))
        : undefined;
    const showsOverlay = lane.series && wishes.showsSeries ? overlays.length > 0 : undefined;
    return [
      { ...this.rowOf(lane, lane, place), expanded, showsCalls, showsOverlay },
      ...parts.map((part) => this.rowOf(part, lane, place)),
    ];
  }

  private rowOf(lane: Lane, owner: Lane, place: Place): Row {
    this.lanes.set(lane.id, lane);
    const { id, kind, name, detail, identity, lostMs, legend, subject } = lane;
    const heading = { id, kind, name, detail, identity, lostMs, legend, subject };
    return { ...heading, ...place, drawn: lane.content !== undefined, owner: owner.id };
  }
}
