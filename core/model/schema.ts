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

export const SCHEMAS = {
  /** `isUser` is 1 outside the runtime and installed packages. Lines count from 1; 0 is unknown. */
  frames: { name: 'row', file: 'row', line: 'integer', column: 'integer', isUser: 'byte' },
  /** `site` is the innermost of the user's frames, or else the innermost frame. */
  stacks: { frame: 'row', caller: 'row', site: 'row' },

  /**
   * Threads and tasks: an `ActorKind`, `ActorFlag` bits and an `Outcome`. `thread` is a thread
   * itself, or the thread of a task's first step. `tid` and `error` are text.
   */
  actors: {
    kind: 'byte',
    flags: 'byte',
    process: 'row',
    thread: 'row',
    parent: 'row',
    name: 'row',
    tid: 'row',
    stack: 'row',
    start: 'float',
    end: 'float',
    outcome: 'byte',
    error: 'row',
  },
  /** Of a `ResourceKind`. `thread` is the last thread that served a loop. */
  resources: {
    kind: 'byte',
    process: 'row',
    thread: 'row',
    name: 'row',
    stack: 'row',
    capacity: 'integer',
  },

  /**
   * The `State` of an actor over time; its spans tile its lifetime. `resource` is what a ready or
   * blocked actor wants, or the loop or pool that a running task holds. A task is running for the
   * whole of a step: the spans of its thread tell what became of that time.
   */
  spans: {
    actor: 'row',
    start: 'float',
    end: 'float',
    state: 'byte',
    accuracy: 'byte',
    resource: 'row',
    wait: 'row',
  },
  /**
   * Who had a resource, with `HoldFlag` bits. A step is a hold of its loop or pool (of no resource,
   * if its thread served none), and only a step has a `thread` and a `waker`. `stack` is where a
   * lock was taken, where a step was suspended, or where the GIL was let go. `count` is the number
   * of steps or acquisitions that the row stands for.
   */
  holds: {
    resource: 'row',
    actor: 'row',
    thread: 'row',
    waker: 'row',
    start: 'float',
    end: 'float',
    stack: 'row',
    count: 'integer',
    flags: 'byte',
    accuracy: 'byte',
  },
  /**
   * One waiting call, of a `WaitKind`, with a `WaitReason` and an `Outcome`: asked for at `start`,
   * satisfied or due at `woken`, and running again at `end`. `timeout` is the delay of a sleep or
   * the limit of another wait, and NaN without one. A wait for the GIL or a loop is not a call: it
   * is a ready span.
   */
  waits: {
    actor: 'row',
    kind: 'byte',
    reason: 'byte',
    resource: 'row',
    target: 'row',
    name: 'row',
    waker: 'row',
    stack: 'row',
    start: 'float',
    woken: 'float',
    end: 'float',
    timeout: 'float',
    outcome: 'byte',
    accuracy: 'byte',
  },
  signals: { resource: 'row', actor: 'row', time: 'float', stack: 'row' },
  /** Garbage collections. */
  collections: { thread: 'row', name: 'row', start: 'float', end: 'float' },
  /** Each stands for the `weight` of time that led up to it. */
  samples: { thread: 'row', time: 'float', weight: 'float', stack: 'row' },
  /** Readings of the CPU time that a thread has used so far. */
  cpu: { thread: 'row', time: 'float', used: 'float' },

  /**
   * Named stretches of an actor's time. Slices of one actor at one `depth` never overlap. `args` is
   * JSON text, and `open` is 1 where the end was never seen.
   */
  slices: {
    actor: 'row',
    start: 'float',
    end: 'float',
    depth: 'integer',
    name: 'row',
    category: 'row',
    stack: 'row',
    args: 'row',
    open: 'byte',
    accuracy: 'byte',
  },
  /** Instants of a `MarkKind`. `period` is NaN unless a tick declared one. */
  marks: {
    actor: 'row',
    kind: 'byte',
    time: 'float',
    name: 'row',
    stack: 'row',
    args: 'row',
    period: 'float',
  },
  counters: { process: 'row', name: 'row' },
  counterValues: { counter: 'row', time: 'float', value: 'float' },
  /** Messages and other arrows from one actor to another. */
  flows: { from: 'row', start: 'float', to: 'row', end: 'float', name: 'row' },
  /** Of a `NoticeKind`. */
  notices: { kind: 'byte', actor: 'row', time: 'float', name: 'row', error: 'row', stack: 'row' },
  /** Stretches in which `count` events of a process were lost; 0 where the number is unknown. */
  gaps: { process: 'row', start: 'float', end: 'float', count: 'integer' },
} as const satisfies Record<string, Schema>;
