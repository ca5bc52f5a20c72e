/**
 * The enumerations that events carry and the model keeps. Their numbers are saved in trace files:
 * add to them, never renumber.
 */

/** What an agent observes in its process, as bits. A missing bit means "not observed". */
export enum Feature {
  Gil = 1,
  Locks = 2,
  /** Every step is recorded, so a loop with no step open is known to be free. */
  AllSteps = 4,
  /** Steps long enough to block a loop are recorded. Implied by `AllSteps`. */
  LongSteps = 8,
  Samples = 16,
  Gc = 32,
  /** The process only starts others, as npm does. */
  Launcher = 64,
  /** The process was already running when the recording began. */
  Attached = 128,
  /** The process is a copy of its parent, made by `fork`. */
  Forked = 256,
  /** Waits for I/O say who is at the other end. */
  Peers = 512,
  /** The requests that the process serves over HTTP. */
  Requests = 1024,
}

/** An actor is a thread or a task; every kind but `Thread` is a task. */
export enum ActorKind {
  Thread = 0,
  /** An asyncio task, or a chain of awaits. */
  Coroutine = 1,
  /** A plain callback. One actor may stand for every call of a function, with a step per call. */
  Callback = 2,
  /** The callback of `setTimeout` or `call_later`. */
  Timer = 3,
  /** The callback of `setInterval`. */
  Interval = 4,
  Request = 5,
  /** A piece of work handed to a pool. */
  Job = 6,
}

export enum ActorFlag {
  Main = 1,
  Daemon = 2,
  /** It began before the recording did. */
  Existing = 4,
  /** It belongs to the runtime or a library rather than to the user's program. */
  Internal = 8,
}

export enum ResourceKind {
  Gil = 0,
  Loop = 1,
  Lock = 2,
  ReentrantLock = 3,
  Semaphore = 4,
  Condition = 5,
  Event = 6,
  Barrier = 7,
  Queue = 8,
  Pool = 9,
  Future = 10,
  /** A cell of shared memory used with `Atomics.wait`. */
  Atomics = 11,
}

/** Whether only one actor at a time can hold a resource of this kind. */
export function isExclusive(kind: ResourceKind): boolean {
  return kind <= ResourceKind.ReentrantLock;
}

/** How a wait, a thread or a task came to its end. */
export enum Outcome {
  Done = 0,
  TimedOut = 1,
  Cancelled = 2,
  Failed = 3,
  /** Still under way when the recording ended. Only the model says this. */
  Open = 4,
  /** The end was not seen: it fell among dropped events, or in a pause. */
  Lost = 5,
}

/** What a task does between two steps, where no wait event describes it. */
export enum Between {
  Unknown = 0,
  Ready = 1,
  /** It awaits another task; the waker of its next step says which. */
  Blocked = 2,
  Io = 3,
  /** Nothing is asked of it, as with a callback between calls. */
  Idle = 4,
  /** It has finished. Saves an `End` event. */
  Done = 5,
}

/** Added to `Between` in a `StepBegin` when the step interrupts another, which then goes on. */
export const NESTED_STEP = 8;

/** What a thread that waits for a resource wants from it. */
export enum WaitReason {
  /** To take it, or to be signalled through it. */
  Turn = 0,
  /** Work to do: an idle worker at an empty queue. Such a wait costs nobody anything. */
  Work = 1,
  /** Room in a full queue. */
  Room = 2,
}

export enum NoticeKind {
  /** The coroutine `name` was called and dropped. */
  NeverAwaited = 0,
  /** The task `name` failed with `error`, and nobody read its result. */
  ExceptionNeverRetrieved = 1,
  /** The actor, a thread, dies of an exception of the type `error`. */
  Uncaught = 2,
  /** A thread gave another thread's loop work through the call `name`, without waking that loop. */
  WrongThread = 3,
  /** The actor waits for the child `name`, whose pipe `error` is full because nobody reads it. */
  PipeFull = 4,
  /** The child `name` ended unasked. `error` is its signal, or its status such as `status 3`. */
  ChildKilled = 5,
  /** The program's work is done, and a handle of the kind `name`, to `error`, keeps it running. */
  KeepsAlive = 6,
  /** The same for a timer that can only settle a promise which nobody waits for any more. */
  StaleTimer = 7,
  /** The loop ran out of work, so the program ends, while the actor still awaits a promise. */
  NeverSettled = 8,
}

/** What is at the other end of I/O. */
export enum PeerKind {
  /** A connection that the program made. Its channel is the local port, where it has one. */
  Network = 0,
  /** A child process. Its channel is the process id. */
  Child = 1,
  Pipe = 2,
  File = 3,
  /** A connection that the program accepted. */
  Client = 4,
  /** A socket on which the program waits for new connections. */
  Listener = 5,
  /** A worker thread or process that is sent messages, and answers them. */
  Worker = 6,
  Terminal = 7,
  /** No event named the peer. Only the model says this. */
  Unknown = 15,
}

/** The names of the counters that analyses read. */
export const HEAP_BYTES = 'heap bytes';
export const HEAP_OBJECTS = 'heap objects';
