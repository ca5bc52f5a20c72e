/** The parts of Perfetto's trace format that Weft reads and writes, by their field numbers. */
import type { Message } from './protobuf';

export enum EventType {
  SliceBegin = 1,
  SliceEnd = 2,
  Instant = 3,
  Counter = 4,
  State = 5,
}

export enum SequenceFlag {
  StateCleared = 1,
  NeedsState = 2,
}

/** Values that hold more of their own kind stay bytes, so that their reader can bound the depth. */
export const ANNOTATION = {
  nameIid: [1, 'uint64'],
  name: [10, 'string'],
  bool: [2, 'int'],
  uint: [3, 'uint64'],
  int: [4, 'int64'],
  double: [5, 'double'],
  string: [6, 'string'],
  pointer: [7, 'uint64'],
  nested: [8, 'bytes'],
  json: [9, 'string'],
  entries: [11, 'bytes', 'repeated'],
  elements: [12, 'bytes', 'repeated'],
  stringIid: [17, 'uint64'],
} as const;

export const NESTED_VALUE = {
  kind: [1, 'int'],
  keys: [2, 'string', 'repeated'],
  values: [3, 'bytes', 'repeated'],
  elements: [4, 'bytes', 'repeated'],
  int: [5, 'int64'],
  double: [6, 'double'],
  bool: [7, 'int'],
  string: [8, 'string'],
} as const;

const INTERNED_TEXT = { iid: [1, 'uint64'], text: [2, 'string'] } as const;

const LOCATION = {
  iid: [1, 'uint64'],
  file: [2, 'string'],
  function: [3, 'string'],
  line: [4, 'int'],
} as const;

const INTERNED_DATA = {
  categories: [1, INTERNED_TEXT, 'repeated'],
  names: [2, INTERNED_TEXT, 'repeated'],
  annotationNames: [3, INTERNED_TEXT, 'repeated'],
  locations: [4, LOCATION, 'repeated'],
  logBodies: [20, INTERNED_TEXT, 'repeated'],
  annotationStrings: [29, INTERNED_TEXT, 'repeated'],
} as const;

const LEGACY_EVENT = {
  nameIid: [1, 'uint64'],
  phase: [2, 'int'],
  durationUs: [3, 'int'],
  id: [6, 'uint64'],
  scope: [7, 'string'],
  bindId: [8, 'uint64'],
  localId: [10, 'uint64'],
  globalId: [11, 'uint64'],
  bindsToEnclosing: [12, 'int'],
  flowDirection: [13, 'int'],
  pid: [18, 'int'],
  tid: [19, 'int'],
} as const;

export const TRACK_EVENT = {
  deltaUs: [1, 'int64'],
  categoryIids: [3, 'uint64', 'repeated'],
  annotations: [4, ANNOTATION, 'repeated'],
  task: [5, { postedFromIid: [1, 'uint64'] }],
  legacy: [6, LEGACY_EVENT],
  type: [9, 'int'],
  nameIid: [10, 'uint64'],
  track: [11, 'uint64'],
  extraValues: [12, 'int', 'repeated'],
  absoluteUs: [16, 'int64'],
  log: [21, { bodyIid: [2, 'uint64'] }],
  categories: [22, 'string', 'repeated'],
  name: [23, 'string'],
  value: [30, 'int'],
  extraTracks: [31, 'uint64', 'repeated'],
  location: [33, LOCATION],
  locationIid: [34, 'uint64'],
  oldFlows: [36, 'uint64', 'repeated'],
  oldEndingFlows: [42, 'uint64', 'repeated'],
  doubleValue: [44, 'double'],
  extraDoubleTracks: [45, 'uint64', 'repeated'],
  extraDoubleValues: [46, 'double', 'repeated'],
  flows: [47, 'fixed64', 'repeated'],
  endingFlows: [48, 'fixed64', 'repeated'],
} as const;

const PROCESS = {
  pid: [1, 'int'],
  commandLine: [2, 'string', 'repeated'],
  name: [6, 'string'],
  labels: [8, 'string', 'repeated'],
} as const;

const THREAD = {
  pid: [1, 'int'],
  tid: [2, 'int64'],
  name: [5, 'string'],
  referenceUs: [6, 'int64'],
} as const;

const TRACK_DESCRIPTOR = {
  uuid: [1, 'uint64'],
  name: [2, 'string'],
  process: [3, PROCESS],
  thread: [4, THREAD],
  parent: [5, 'uint64'],
  chromeProcess: [6, { type: [1, 'int'] }],
  counter: [8, { type: [1, 'int'], multiplier: [4, 'int'], isIncremental: [5, 'int'] }],
  staticName: [10, 'string'],
  atraceName: [13, 'string'],
} as const;

const CLOCK = {
  id: [1, 'int'],
  time: [2, 'uint64'],
  isIncremental: [3, 'int'],
  unitNs: [4, 'uint64'],
} as const;

const EVENT_DEFAULTS = {
  track: [11, 'uint64'],
  extraTracks: [31, 'uint64', 'repeated'],
  extraDoubleTracks: [45, 'uint64', 'repeated'],
} as const;

const PROCESS_TREE = {
  processes: [1, { pid: [1, 'int'], commandLine: [3, 'string', 'repeated'] }, 'repeated'],
  threads: [2, { tid: [1, 'int'], name: [2, 'string'], pid: [3, 'int'] }, 'repeated'],
} as const;

export const PACKET = {
  processTree: [2, PROCESS_TREE],
  clocks: [6, { clocks: [1, CLOCK, 'repeated'], primary: [2, 'int'] }],
  time: [8, 'uint64'],
  sequence: [10, 'int'],
  event: [11, TRACK_EVENT],
  interned: [12, INTERNED_DATA],
  flags: [13, 'int'],
  stateCleared: [41, 'int'],
  afterLoss: [42, 'int'],
  process: [43, PROCESS],
  thread: [44, THREAD],
  deflated: [50, 'bytes'],
  clock: [58, 'int'],
  defaults: [59, { clock: [58, 'int'], event: [11, EVENT_DEFAULTS] }],
  track: [60, TRACK_DESCRIPTOR],
} as const;

/** A file is one such message, or any number of them end to end. */
export const TRACE = { packets: [1, PACKET, 'repeated'] } as const;

export type Packet = Message<typeof PACKET>;
export type TrackEvent = Message<typeof TRACK_EVENT>;
export type TrackDescriptor = Message<typeof TRACK_DESCRIPTOR>;
export type Annotation = Message<typeof ANNOTATION>;
export type InternedData = Message<typeof INTERNED_DATA>;
export type Location = Message<typeof LOCATION>;

/** The name that an export gives to a lane for slices that do not nest in those of its parent. */
export const OVERLAP_TRACK = 'overlapping slices';
