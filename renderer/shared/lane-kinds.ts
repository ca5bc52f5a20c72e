/**
 * Every kind of lane, with its sizes in CSS pixels: its height, and the room left above and below
 * what is drawn in it. The worker needs them too, to tell what fits on the first screen.
 */
export const LANE_SIZES = {
  /** The heading of a process, or of the lanes of a finding. */
  heading: [26, 0, 0],
  folder: [24, 0, 0],
  thread: [26, 4, 4],
  task: [24, 3, 3],
  /** Many threads or tasks, as a chart of how many are in each state. */
  group: [30, 4, 4],
  resource: [26, 4, 4],
  latency: [88, 7, 7],
  counter: [38, 4, 4],
  // The kinds below are drawn as a part of the lane above them.
  series: [124, 0, 8],
  waiters: [19, 0, 4],
  delay: [22, 0, 4],
  calls: [17, 0, 1],
  deeper: [17, 0, 0],
  marks: [16, 0, 2],
  collections: [16, 0, 3],
} as const satisfies Record<string, readonly [height: number, above: number, below: number]>;

export type LaneKind = keyof typeof LANE_SIZES;

/** Charts can still be read at these heights, so they give way where the first screen ends. */
export const LEAST_HEIGHTS: Partial<Record<LaneKind, number>> = { latency: 44, series: 60 };
