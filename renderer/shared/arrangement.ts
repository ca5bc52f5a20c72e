/** How the reader has sorted, folded, pinned and filtered the lanes. */
import type { FindingRow } from './rows';

export type LaneSort = 'relevance' | 'time-lost' | 'name' | 'start';

/** Lanes are named by id throughout. What is not mentioned is as the lane itself prefers. */
export interface Arrangement {
  readonly expanded: Readonly<Record<string, boolean>>;
  readonly calls: Readonly<Record<string, boolean>>;
  readonly overlays: Readonly<Record<string, boolean>>;
  readonly pinned: readonly string[];
  readonly hidden: readonly string[];
  /** By parent: its children as the reader ordered them. */
  readonly order: Readonly<Record<string, readonly string[]>>;
  readonly sort: LaneSort;
  readonly filter: string;
  readonly showsSeries: boolean;
  /** The finding or note whose lanes come first, if not the worst finding. */
  readonly finding?: FindingRow;
  /** The `routeKey` of the route whose requests stand out, if the reader has chosen one. */
  readonly route?: string;
}

export const AS_RECORDED: Arrangement = {
  expanded: {},
  calls: {},
  overlays: {},
  pinned: [],
  hidden: [],
  order: {},
  sort: 'relevance',
  filter: '',
  showsSeries: true,
};
