/**
 * The model's tables. `start`, `end`, `time` and every duration are milliseconds, counted from the
 * start of the trace. `name` and other text columns index `Model.strings`. Rows are in no
 * particular order: `Model.index` gives them by actor or resource, in time order.
 */
import type { Schema } from './table';

export enum State {
  Unknown = 0,
  Running = 1,
  Ready = 2,
  Blocked = 3,
  Sleeping = 4,
  Io = 5,
}

export enum Accuracy {
  Exact = 0,
  Sampled = 1,
  Inferred = 2,
}

export enum WaitKind {
  Sleep = 0,
  Resource = 1,
  /** For another thread or task. */
  Join = 2,
  Io = 3,
}

export const WAIT_STATES: Readonly<Record<WaitKind, State>> = {
  [WaitKind.Sleep]: State.Sleeping,
  [WaitKind.Resource]: State.Blocked,
  [WaitKind.Join]: State.Blocked,
  [WaitKind.Io]: State.Io,
};

export enum HoldFlag {
  /** The GIL was taken from its holder rather than given up. */
  Preempted = 1,
  /** The rest of a step that a nested step interrupted, or that began before the trace did. */
  Continued = 2,
  /** Still held when the recording ended. */
  Open = 4,
  /** The end fell among dropped events. */
  Lost = 8,
  /** A step of a task, on a loop or in a pool. */
  Step = 16,
}

export enum MarkKind {
  Mark = 0,
  Tick = 1,
}

/** Jobs and spans are no requests, but have routes, percentiles and causes just like them. */
export enum RequestOrigin {
  Request = 0,
  Job = 1,
  Span = 2,
}

export const SCHEMAS = {
  /** `isUser` is 1 outside the runtime and installed packages. Lines count from 1; 0 is unknown. */
  frames: {
    name: 'string row',
    file: 'string row',
    line: 'integer',
    column: 'integer',
    isUser: 'byte',
  },
  /** `site` is the innermost of the user's frames, or else the innermost frame. */
  stacks: { frame: 'frame row', caller: 'stack row', site: 'frame row' },

  /**
   * Threads and tasks: an `ActorKind`, `ActorFlag` bits and an `Outcome`. `thread` is a thread
   * itself, or the thread of a task's first step. `tid` and `error` are text.
   */
  actors: {
    kind: 'byte',
    flags: 'byte',
    process: 'process row',
    thread: 'actor row',
    parent: 'actor row',
    name: 'string row',
    tid: 'string row',
    stack: 'stack row',
    start: 'float',
    end: 'float',
    outcome: 'byte',
    error: 'string row',
  },
  /** Of a `ResourceKind`. `thread` is the last thread that served a loop. `accuracy` is inferred if no agent saw it. */
  resources: {
    kind: 'byte',
    process: 'process row',
    thread: 'actor row',
    name: 'string row',
    stack: 'stack row',
    capacity: 'integer',
    accuracy: 'byte',
  },

  /**
   * The `State` of an actor over time; its spans tile its lifetime. `resource` is what a ready or
   * blocked actor wants, or the loop or pool that a running task holds. A task is running for the
   * whole of a step: the spans of its thread tell what became of that time.
   */
  spans: {
    actor: 'actor row',
    start: 'float',
    end: 'float',
    state: 'byte',
    accuracy: 'byte',
    resource: 'resource row',
    wait: 'wait row',
  },
  /**
   * Who had a resource, with `HoldFlag` bits. A step is a hold of its loop or pool (of no resource,
   * if its thread served none), and only a step has a `thread` and a `waker`. `stack` is where a
   * lock was taken, where a step was suspended, or where the GIL was let go. `count` is the number
   * of steps or acquisitions that the row stands for.
   */
  holds: {
    resource: 'resource row',
    actor: 'actor row',
    thread: 'actor row',
    waker: 'actor row',
    start: 'float',
    end: 'float',
    stack: 'stack row',
    count: 'integer',
    flags: 'byte',
    accuracy: 'byte',
  },
  /**
   * One waiting call, of a `WaitKind`, with a `WaitReason` and an `Outcome`: asked for at `start`,
   * satisfied or due at `woken`, and running again at `end`. `timeout` is the delay of a sleep or
   * the limit of another wait, and NaN without one. A wait for the GIL or a loop is not a call: it
   * is a ready span. I/O has a `peer` of a `PeerKind`, on the connection, child or worker `channel`.
   * `unsent` is how long the call waited before it was sent there; 0 if that is not known.
   */
  waits: {
    actor: 'actor row',
    kind: 'byte',
    reason: 'byte',
    resource: 'resource row',
    target: 'actor row',
    name: 'string row',
    waker: 'actor row',
    stack: 'stack row',
    start: 'float',
    woken: 'float',
    end: 'float',
    timeout: 'float',
    outcome: 'byte',
    accuracy: 'byte',
    peer: 'string row',
    peerKind: 'byte',
    channel: 'integer',
    unsent: 'float',
  },
  /**
   * A request of a `RequestOrigin` that `actor` served, from its first byte to its last, with an `Outcome` and an HTTP
   * `status` (0 if unknown). `name` is its route and `stack` its handler. `by` ended it, if that was
   * not `actor`. `queued` is how long it lay in the socket before `start`, or NaN. `channel` is the
   * client's port.
   */
  requests: {
    origin: 'byte',
    actor: 'actor row',
    by: 'actor row',
    name: 'string row',
    stack: 'stack row',
    start: 'float',
    end: 'float',
    queued: 'float',
    outcome: 'byte',
    status: 'integer',
    channel: 'integer',
  },
  signals: { resource: 'resource row', actor: 'actor row', time: 'float', stack: 'stack row' },
  /** Garbage collections. */
  collections: { thread: 'actor row', name: 'string row', start: 'float', end: 'float' },
  /** Each stands for the `weight` of time that led up to it. */
  samples: { thread: 'actor row', time: 'float', weight: 'float', stack: 'stack row' },
  /** Readings of the CPU time that a thread has used so far. */
  cpu: { thread: 'actor row', time: 'float', used: 'float' },
  /** Readings of how long a thread has so far been able to run but had no core. */
  coreWaits: { thread: 'actor row', time: 'float', waited: 'float' },

  /**
   * Named stretches of an actor's time. Slices of one actor at one `depth` never overlap. `args` is
   * JSON text, and `open` is 1 where the end was never seen.
   */
  slices: {
    actor: 'actor row',
    start: 'float',
    end: 'float',
    depth: 'integer',
    name: 'string row',
    category: 'string row',
    stack: 'stack row',
    args: 'string row',
    open: 'byte',
    accuracy: 'byte',
  },
  /** Instants of a `MarkKind`. `period` is NaN unless a tick declared one. */
  marks: {
    actor: 'actor row',
    kind: 'byte',
    time: 'float',
    name: 'string row',
    stack: 'stack row',
    args: 'string row',
    period: 'float',
  },
  counters: { process: 'process row', name: 'string row' },
  counterValues: { counter: 'counter row', time: 'float', value: 'float' },
  /** Messages and other arrows from one actor to another. */
  flows: { from: 'actor row', start: 'float', to: 'actor row', end: 'float', name: 'string row' },
  /** Of a `NoticeKind`. */
  notices: {
    kind: 'byte',
    actor: 'actor row',
    time: 'float',
    name: 'string row',
    error: 'string row',
    stack: 'stack row',
  },
  /** Stretches in which `count` events of a process were lost; 0 where the number is unknown. */
  gaps: { process: 'process row', start: 'float', end: 'float', count: 'integer' },
  /**
   * Stretches in which the light level did not follow the waits of `thread`, or with `NONE` of any
   * thread of the process. It still recorded requests, timers and long steps.
   */
  pauses: { process: 'process row', thread: 'actor row', start: 'float', end: 'float' },
} as const satisfies Record<string, Schema>;
