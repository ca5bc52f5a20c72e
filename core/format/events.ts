/**
 * Every kind of event, defined once. The ring, the file's codec and the test that holds the Python
 * and C writers to the format all read this table. Numbers are saved in trace files: never reuse one.
 *
 * Ids belong to one stream, count from 1, and 0 means "none". Strings, frames, stacks, actors and
 * resources each have their own ids, and an id is defined before it is used. The events of one
 * actor come in time order; those of different actors need not.
 */
export enum EventKind {
  Text = 1,
  Frame = 2,
  Stack = 3,
  Process = 4,
  Thread = 5,
  Task = 6,
  Rename = 7,
  End = 8,
  Resource = 9,
  RenameResource = 10,
  Serve = 11,
  StepBegin = 12,
  StepEnd = 13,
  Sleep = 14,
  Wait = 15,
  Join = 16,
  Io = 17,
  Wake = 18,
  Resume = 19,
  Acquire = 20,
  Release = 21,
  Signal = 22,
  GilWait = 23,
  GilTake = 24,
  GilDrop = 25,
  Gc = 26,
  Sample = 27,
  Cpu = 28,
  SliceBegin = 29,
  SliceEnd = 30,
  Mark = 31,
  Tick = 32,
  Counter = 33,
  Send = 34,
  Receive = 35,
  Notice = 36,
  Warning = 37,
  Gap = 38,
  Alive = 39,
  Finish = 40,
  Peer = 41,
  Request = 42,
  Route = 43,
  Response = 44,
  Suspend = 45,
  CoreWait = 46,
  Pause = 47,
}

/** Added to a kind when the agent deduced the event rather than saw it. */
export const INFERRED = 0x80;

export type WordType = 'string' | 'frame' | 'stack' | 'actor' | 'resource' | 'integer';

/** Times and durations are nanoseconds, and a negative one means "none". */
export type ValueType = 'time' | 'duration' | 'number';

export interface EventShape {
  /** The name of the event's small number, of at most 24 bits. */
  readonly detail?: string;
  /** Unsigned 32-bit fields in order: at most five, or three beside a value. */
  readonly words: Readonly<Record<string, WordType>>;
  /** The name and type of the event's 64-bit float. */
  readonly value?: readonly [name: string, type: ValueType];
}

export const EVENT_SHAPES = {
  /** Defines a string. Its UTF-8 bytes follow. */
  Text: { words: { id: 'string', byteLength: 'integer' } },
  /** Defines a place in the code. Lines and columns count from 1, and 0 is unknown. */
  Frame: {
    words: { id: 'frame', name: 'string', file: 'string', line: 'integer', column: 'integer' },
  },
  /** Defines a stack as its innermost frame and the stack of its caller. */
  Stack: { words: { id: 'stack', caller: 'stack', frame: 'frame' } },

  /**
   * Comes before all but definitions; a later one replaces it. `features` are `Feature` bits.
   * Streams with the same `key`, such as those of Node's workers, are one process.
   */
  Process: {
    detail: 'features',
    words: { pid: 'integer', ppid: 'integer', name: 'string', runtime: 'string', key: 'string' },
  },
  /** A thread begins. `flags` are `ActorFlag` bits, and `stack` is where `parent` started it. */
  Thread: {
    detail: 'flags',
    words: { thread: 'actor', name: 'string', stack: 'stack', parent: 'actor', tid: 'integer' },
  },
  /**
   * A task begins, ready to run unless a wait event follows. `kind` is an `ActorKind`, and `stack`
   * is its site. The id of an ended task may be used again.
   */
  Task: {
    detail: 'kind',
    words: { task: 'actor', name: 'string', stack: 'stack', parent: 'actor', flags: 'integer' },
  },
  /** A better name or site became known. A zero leaves that part as it was. */
  Rename: { words: { actor: 'actor', name: 'string', stack: 'stack' } },
  /** A thread or task ends with an `Outcome`. `error` is the name of the exception's type. */
  End: { detail: 'outcome', words: { actor: 'actor', error: 'string' } },

  /**
   * Defines a resource of a `ResourceKind`, made at `stack`. `capacity` is how many may hold it,
   * or 0 if unknown. Within a process, resources with the same `key` are one; across processes too,
   * if the key begins with `/`.
   */
  Resource: {
    detail: 'kind',
    words: { id: 'resource', name: 'string', stack: 'stack', capacity: 'integer', key: 'string' },
  },
  /** A better name or site became known. A zero leaves that part as it was. */
  RenameResource: { words: { resource: 'resource', name: 'string', stack: 'stack' } },
  /** From now on the steps of `thread` are holds of this loop or pool; of none, if zero. */
  Serve: { words: { thread: 'actor', resource: 'resource' } },

  /**
   * `task` starts to run on `thread`, which ends the step before it unless `was` has `NESTED_STEP`.
   * `was` (a `Between`), `waker` and `readyAt` tell what was only learned now about the time since
   * the task's last step, and save a `Wake`.
   */
  StepBegin: {
    detail: 'was',
    words: { task: 'actor', thread: 'actor', waker: 'actor' },
    value: ['readyAt', 'time'],
  },
  /**
   * The innermost step of `thread` ends, suspended at `stack`. `next` (a `Between`) applies unless
   * a wait event named the task during the step. `folded` counts further steps of the same task
   * that ran back to back and are recorded as this one.
   */
  StepEnd: { detail: 'next', words: { thread: 'actor', stack: 'stack', folded: 'integer' } },

  /**
   * A new task waits at `stack`, as if a step of its own had just ended there. An async function in
   * JavaScript runs up to its first `await` inside its caller's step.
   */
  Suspend: { words: { actor: 'actor', stack: 'stack' } },

  // The four wait events. A thread waits until `Resume`. A task waits from the end of the step it
  // is in until its next step; sent later, the event explains the wait that the task is already in.
  // A blocking call inside a step is a wait of the thread, not of the task.

  /**
   * Waits for a timer that is due after `delay`. For an `Interval` one event is enough: it is due
   * again `delay` after the start of each step.
   */
  Sleep: { words: { actor: 'actor', stack: 'stack' }, value: ['delay', 'duration'] },
  /** Waits for a resource, for a `WaitReason`. */
  Wait: {
    detail: 'reason',
    words: { actor: 'actor', stack: 'stack', resource: 'resource' },
    value: ['timeout', 'duration'],
  },
  /** Waits for another thread or task to end; for several, if `target` is zero. */
  Join: {
    words: { actor: 'actor', stack: 'stack', target: 'actor' },
    value: ['timeout', 'duration'],
  },
  /** Waits for the outside, in the operation called `name`. */
  Io: { words: { actor: 'actor', stack: 'stack', name: 'string' } },
  /**
   * Who is at the other end of the I/O that `actor` is in, as a `PeerKind` and a name. It makes an
   * I/O wait of a task's suspension, or of a thread's time without the GIL. A running task means
   * the wait that its step ends in, and a running thread the I/O that has just ended.
   *
   * `channel` tells one connection, child or worker from the next. `sentAt` is the first write on
   * it since its last answer, which shows how long the call queued before it was sent.
   */
  Peer: {
    detail: 'kind',
    words: { actor: 'actor', peer: 'string', channel: 'integer' },
    value: ['sentAt', 'time'],
  },
  /** What `actor` waited for came about, with an `Outcome`: it is ready from now. */
  Wake: { detail: 'outcome', words: { actor: 'actor', waker: 'actor' } },
  /**
   * The waiting call returns, with an `Outcome`. Without a `waker` here or in a `Wake`, the waker
   * is whoever last released or signalled the resource during the wait.
   */
  Resume: { detail: 'outcome', words: { actor: 'actor', waker: 'actor' } },

  /**
   * `actor` begins to serve a request such as `GET /users/:id`, from the client's port `channel`.
   * Its bytes had been in the socket since `arrivedAt`. An actor serves one request at a time.
   */
  Request: {
    words: { actor: 'actor', name: 'string', channel: 'integer' },
    value: ['arrivedAt', 'time'],
  },
  /** The route or the handler of `actor`'s request became known. A zero leaves that part as it was. */
  Route: { words: { actor: 'actor', name: 'string', stack: 'stack' } },
  /** The request of `actor` ends with an `Outcome`, in a step of `by` if that is someone else. */
  Response: { detail: 'outcome', words: { actor: 'actor', status: 'integer', by: 'actor' } },

  /** A hold begins. A reentrant lock reports only its outermost hold. */
  Acquire: { words: { actor: 'actor', resource: 'resource', stack: 'stack' } },
  /** The hold of `actor` ends; the oldest hold, if it has none. `stack` may fill in the hold's. */
  Release: { words: { actor: 'actor', resource: 'resource', stack: 'stack' } },
  /** `actor` notifies, sets, puts or gets, which may end waits for the resource. */
  Signal: { words: { actor: 'actor', resource: 'resource', stack: 'stack' } },

  /**
   * `thread` wants the GIL and finds it taken. `computed` is 1 if it spent its time without the GIL
   * on the CPU, in native code, rather than in a system call.
   */
  GilWait: { detail: 'computed', words: { thread: 'actor' } },
  /** `thread` has the GIL. `computed` is as for `GilWait`, when none came first. */
  GilTake: { detail: 'computed', words: { thread: 'actor' } },
  /** `thread` lets go of the GIL at `stack`. If `preempted` is 1 it waits for it again at once. */
  GilDrop: { detail: 'preempted', words: { thread: 'actor', stack: 'stack' } },

  // These four may come late and in any order.

  /** A collection of the kind called `name` began at the event's time. */
  Gc: { words: { thread: 'actor', name: 'string' }, value: ['duration', 'duration'] },
  /** `thread` was seen in `stack`. The sample stands for the `weight` of time that led up to it. */
  Sample: { words: { thread: 'actor', stack: 'stack' }, value: ['weight', 'duration'] },
  /** The CPU time that `thread` has used so far. */
  Cpu: { words: { thread: 'actor' }, value: ['used', 'duration'] },
  /** How long `thread` has so far been able to run but had no core, or was throttled. */
  CoreWait: { words: { thread: 'actor' }, value: ['waited', 'duration'] },

  /** A named stretch of an actor's time begins: a user's span, or a synchronous call. */
  SliceBegin: { words: { actor: 'actor', stack: 'stack', name: 'string', id: 'integer' } },
  /** Ends the latest open slice with this `id`, whichever actor ends it. */
  SliceEnd: { words: { id: 'integer' } },
  Mark: { words: { actor: 'actor', stack: 'stack', name: 'string' } },
  /** A tick that the user declared, with its period if they gave one. */
  Tick: {
    words: { actor: 'actor', stack: 'stack', name: 'string' },
    value: ['period', 'duration'],
  },
  Counter: { words: { name: 'string' }, value: ['value', 'number'] },

  /** A message leaves. It meets the `Receive` with the same `channel` and `number`, in any stream. */
  Send: { words: { actor: 'actor', channel: 'string', number: 'integer' } },
  Receive: { words: { actor: 'actor', channel: 'string', number: 'integer' } },

  /** Something of a `NoticeKind` was noticed. The kind says what `name` and `error` are. */
  Notice: {
    detail: 'kind',
    words: { actor: 'actor', stack: 'stack', name: 'string', error: 'string' },
  },
  /** A sentence for the user about what the agent cannot observe. */
  Warning: { words: { text: 'string' } },
  /**
   * `count` events were dropped between `since` and now. Every open step, wait and hold of the
   * stream ends at `since`, and its actors are in an unknown state until their next event.
   */
  Gap: { words: { count: 'integer' }, value: ['since', 'time'] },
  /**
   * To save time, the agent stops recording these `Feature` bits, until a `Pause` with none. That
   * holds for `thread`, or if zero for the whole stream.
   *
   * Without `AllSteps`, tasks are lost from here with their waits and holds, but for plain callbacks,
   * and those that run, sleep or serve a request. Without `Gil` or `Locks`, so are the waits and holds of
   * threads. Requests go on being recorded.
   */
  Pause: { detail: 'features', words: { thread: 'actor' } },
  /** The process still exists. The recorder writes it, so that a frozen program has a length. */
  Alive: { words: {} },
  /**
   * The agent stops in good order: the process exits, or Weft detaches if `detached` is 1. Where the
   * agent could not say so, the recorder writes an inferred one.
   */
  Finish: { detail: 'detached', words: {} },
} as const satisfies Record<keyof typeof EventKind, EventShape>;
