/**
 * The pulse: memory that a JavaScript thread shares with its watchdog. The build hands these
 * constants to the C compiler.
 */

/** 32-bit words. */
export enum Word {
  /** The number of the step that is running; 0 while the thread is idle or in a blocking call. */
  Step,
  /** Steps so far. */
  Steps,
  /** 1 while the light level's step is one that is written only if it turns out to be long. */
  Unwritten,
  /** The task under which the addon has written such a step. */
  LongTask,
  /** How many further steps of that task it is known to stand for. */
  Folded,
  /** 1 when there are notes or collections to read. */
  Attention,
  /**
   * 1 during a synchronous call of Node's, after which a late sample still shows the right line.
   */
  InCall,
  /** Where the thread was found in `Atomics.wait`; line 0 once it has been seen elsewhere. */
  WaitLine,
  WaitColumn,
  NoteBytes,
  Collections,
  /** 1 while JavaScript is in the middle of a record. */
  Writing,
  /** 1 from when the ring is full until its `Gap` is written. */
  Dropping,
  /** The thread's actor id. */
  Thread,
  // The last id of each kind.
  Strings,
  Frames,
  Stacks,
  Actors,
}

/** Floats, at `TIMES_OFFSET`. */
export enum Time {
  /** When `Step` began. */
  Began,
}

export const LAYOUT = {
  TIMES_OFFSET: 96,
  /** Start, duration and V8's type of each collection, as floats. */
  COLLECTIONS_OFFSET: 128,
  COLLECTION_SLOTS: 8192,
  NOTES_OFFSET: 256 * 1024,
  NOTE_BYTES: 768 * 1024,
  PULSE_BYTES: 1024 * 1024,
} as const;

/** How often the watchdog looks. A step that it sees twice is sampled. */
export const LOOK_NS = 4e6;
/** What the light level calls long. */
export const LONG_STEP_NS = 10e6;

/** How many of the machine's frames tell a stack: the program's eight, the hook's and V8's own. */
export const FINGERPRINT_FRAMES = 20;
export const FINGERPRINT_SLOTS = 8192;

export const ANONYMOUS = '(anonymous)';
export const UNNAMED_STEP = 'long callback';
