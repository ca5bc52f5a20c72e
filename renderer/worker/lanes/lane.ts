import type { Milliseconds } from '../../../core/model/model';
import type { ColorToken } from '../../shared/colors';
import type { LaneKind } from '../../shared/lane-kinds';
import type { Buckets, Picture } from '../../shared/picture';
import type { Subject } from '../../shared/subject';

/** How many levels of calls are in sight at first, where other lanes have calls too. */
export const SHALLOW_CALLS = 7;

/** Where the reader points. */
export interface Probe {
  readonly time: Milliseconds;
  readonly reach: Milliseconds;
  /** The height on the axis of a series. */
  readonly jitterMs?: Milliseconds;
  /** The height in a chart of latency, from 0 to 1, and `reach` in the same measure. */
  readonly height?: { readonly at: number; readonly reach: number };
}

export interface LaneContent {
  draw(buckets: Buckets): Picture;
  pick(probe: Probe): Subject | undefined;
  /** What starts next after `time`, or last before it. */
  neighbor(time: Milliseconds, direction: 1 | -1): Subject | undefined;
}

export interface LegendEntry {
  readonly token: ColorToken;
  readonly text: string;
  readonly value: string;
}

/** What the header of a lane shows. */
export interface LaneHeading {
  /** The same in a later version of a live trace. */
  readonly id: string;
  readonly kind: LaneKind;
  readonly name: string;
  readonly detail?: string;
  /** The colour that stands for this thread or task in the lanes of resources. */
  readonly identity?: number;
  readonly lostMs?: Milliseconds;
  readonly legend?: readonly LegendEntry[];
  /** What a click on the header selects. */
  readonly subject?: Subject;
}

/** Lanes that come and go with one switch. */
export interface Drawer {
  readonly lanes: () => readonly Lane[];
  readonly startsOpen: boolean;
}

/** Nothing costly is made until it is shown: there may be tens of thousands of lanes. */
export interface Lane extends LaneHeading {
  readonly content?: () => LaneContent;
  /** Always drawn as a part of this lane. */
  readonly parts?: () => readonly Lane[];
  /** Drawn as a part of this lane on demand. */
  readonly series?: Drawer;
  readonly slices?: Drawer;
  readonly samples?: Drawer;
  readonly children?: Drawer;
  /** Whether its children would be its siblings if it were not there, as those of a folder. */
  readonly onlyGathers?: boolean;
  /** When it began, for sorting. */
  readonly start?: Milliseconds;
  /** Set by the tree when it first sees the lane. */
  parent?: Lane;
}
