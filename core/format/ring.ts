/**
 * The ring: how an agent hands events to the recorder. It is private to one release, and is not
 * what a trace file holds.
 *
 * The recorder makes a session folder that only its owner can enter. Each agent makes one file in
 * it per stream, fills it with zeros so that a full disk cannot fault a mapping later, writes the
 * header, and only then renames it to end in `RING_SUFFIX`. The agent writes records and then moves
 * `Head`; the recorder reads them from its own process and moves `Tail`. What is in the file
 * therefore outlives a frozen or killed target. All numbers are little-endian.
 */

/** The environment variable that names the session folder to a launched program. */
export const SESSION_VARIABLE = 'WEFT_SESSION';

/** A `SessionOptions` as JSON, in the session folder. Where it is missing, an agent stays off. */
export const OPTIONS_FILE = 'options.json';

export interface SessionOptions {
  /** `light` keeps its cost near nothing, by leaving out what is brief or by following in turns. */
  readonly level: 'full' | 'light';
  /** The capacity that a ring should have: a power of two. */
  readonly ringRecords: number;
  /** After an attach, look for older awaits at once, even if that pauses a busy thread. */
  readonly findsAwaits?: boolean;
  /** Where a launched Node may keep the agent's compiled code, for the next one. */
  readonly codeCache?: string;
}

export const RING_SUFFIX = '.ring';
export const RING_MAGIC = 0x474e5257;
export const RING_HEADER_BYTES = 128;

/** The header's 32-bit words. Each side writes only its own cache line. */
export enum RingHeader {
  Magic = 0,
  /** Records that the ring holds: a power of two. */
  Capacity = 1,
  /** The writer's process id, as it sees it. */
  Pid = 2,
  /** Records written so far, modulo 2^32. Record n lies in slot n modulo the capacity. */
  Head = 3,
  /** Events dropped so far. The agent also writes a `Gap` as soon as there is room again. */
  Dropped = 4,
  /** 1 once the agent will write no more and has removed its hooks. */
  Closed = 5,

  /** Records read so far, modulo 2^32. */
  Tail = 16,
  /** Changes at every visit of the recorder. */
  Lease = 17,
  /** 1 when the recorder asks the agent to stop. */
  Stop = 18,
}

/** How often the recorder empties the rings. */
export const POLL_MS = 20;

/**
 * An agent stops by itself after it has watched `Lease` stand still for this long. It counts its
 * own looks rather than the clock, so that suspending both processes does not end the recording.
 */
export const LEASE_MS = 5000;

/**
 * A record is eight 32-bit words:
 *
 *     0-1  time: a float of nanoseconds on the machine's monotonic clock
 *     2    kind, plus `INFERRED`, plus detail << 8
 *     3-7  the event's words in order; its value, if it has one, is a float in 6-7
 *
 * The bytes of a `Text` fill as many further records as they need, published together with it.
 */
export const RECORD_BYTES = 32;

/** Agents cut longer strings. */
export const MAX_TEXT_BYTES = 4096;
