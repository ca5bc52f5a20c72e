/**
 * All that the agent knows, at one moment, of the promises and awaits under way. promises.ts feeds
 * it from V8's hooks, chains.ts groups the awaits into chains, and chain-owners.ts gives those
 * to tasks.
 *
 * V8 does not say which function an `await` is in, but the order of its events does. Take:
 *
 *     async function load() { await read(); }
 *     async function main() { load(); await load(); }
 *
 * A callback that calls `main()` gives these events. P, Q and S are the promises that the three
 * calls of async functions return, and R1 and R2 are those of `read()`.
 *
 *     V8 reports     Because                open    Conclusion
 *     new P          main is called         P
 *     new Q          load is called         P Q
 *     new R1         read is called         P Q R1
 *     await R1       load suspends          P       Chain 1 begins, and will settle Q
 *     new S, new R2  load is called again   P S R2
 *     await R2       load suspends          P       Chain 2 begins, and will settle S
 *     await S        main suspends                  Chain 2 settles S, so main is in it too
 *
 * An `await` closes the promise that it awaits, and then the innermost one that is still open,
 * which is that of its own function. When the callback returns, chain 1 becomes a task named
 * `load`, since nobody awaited it. Chain 2 becomes one named `main`, after its outermost function.
 * Had the callback itself been a task resuming from an `await`, its last chain would have been
 * that task going on.
 */
import type { Site } from '../code/sites';
import type { Cause, Link } from './links';
import type { Task } from './tasks';

/** An `await` of a promise whose cause is known, such as a timer's. */
export interface CausedWait {
  readonly chain: Task;
  readonly cause: Cause;
  readonly site: Site | undefined;
}

/** The chains that one callback has made so far. It is empty again once the callback returns. */
export class CallbackChains {
  /** Its promises, innermost last. A closed one is dropped when it comes to the top. */
  readonly open: Link[] = [];
  readonly begun: Task[] = [];
  readonly waits: CausedWait[] = [];
  /** The continuations that the user's own code has made. */
  readonly userAwaits: Link[] = [];
  /** Probes that want to be told which task awaits next. */
  readonly claims: ((task: Task) => void)[] = [];
  /** What probes want done once every chain has its task. */
  readonly deferred: (() => void)[] = [];
  /** The chain of the latest `await`, unless it has been merged into a task. */
  latest: Task | undefined;
  /**
   * The promise that the latest `await` took for its function's own, if it is newer than the awaited
   * one. Either that was passed in, or this is one that was made and put aside.
   */
  doubted: Link | undefined;
  /** In the job that subscribes to a promise which a function returned: the task that awaits that. */
  returnsTo: Task | undefined;
  hasAwaited = false;
  /** An older promise was settled after the latest `await`, as when a resumed function returns. */
  hasReturned = false;
  /** The promise of a `Promise.all` or the like, while that subscribes to its inputs. */
  combining: Link | undefined;
  /** A sleep that Node's own code is wrapping in further promises, as it does to honour a signal. */
  carried: Cause | undefined;
}

export const awaits = {
  /** How many promises have been made. */
  made: 0,
  /** The continuation that is running. */
  resumed: undefined as Link | undefined,
  /**
   * The newest continuation, not yet in a chain. The next event may show that V8 made it only to
   * wrap an awaited value, and it is then forgotten.
   */
  tentative: undefined as Link | undefined,
  /** The agent is making a promise of its own, which the hooks must ignore. */
  isMuted: false,
  /** A marker is queued that will tell when the running callback has returned. */
  isEndExpected: false,
  /** The marker's promise, where the addon cannot queue a bare microtask. */
  marker: undefined as Promise<void> | undefined,
  chains: new CallbackChains(),
};
