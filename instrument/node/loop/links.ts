import type { Site } from '../code/sites';
import { following } from '../following';
import { type Nanoseconds, NO_TIME } from '../ring/stream';
import { Stamped } from './stamp';
import type { Lineage } from './steps';
import type { Family, Task } from './tasks';
import { BY_TASK } from './wakes';

/** The timer or immediate that will settle a promise. */
export interface Cause {
  /** `task` awaits the promise at `site`. Called when the callback in which it did so returns. */
  awaitedBy(task: Task, site: Site | undefined, time: Nanoseconds): void;
}

/** What the agent knows of a promise. */
export class Link {
  readonly pauses = following.pauses;
  /** The chain of awaits that will settle it. */
  settler: Task | undefined;
  /** The chain that last awaited it. */
  waiter: Task | undefined;
  /** Continuations that it will queue. */
  reactions = 0;
  cause: Cause | undefined;
  onSettled: (() => void) | undefined;
  /** Made in the running callback, and not yet settled, awaited or claimed by a chain. */
  isOpen = false;
  isSettled = false;
  settledAt: Nanoseconds = NO_TIME;
  settledBy: Task | undefined;
  settledAfter = BY_TASK;
  /** The continuations that this `Promise.race` or the like has put on its inputs. */
  inputs: Link[] | undefined;
  /** It is an input of `Promise.all` or the like. */
  isCombined = false;
  /** It was in a race that another has won. */
  hasLost = false;

  // A promise made by `await` or `then` stands for the continuation, until that has run.
  awaited: Link | undefined;
  /** That was settled already. Until it runs, its `settledBy` is then who made it. */
  wasReady = false;
  /** Its stack showed that `await` made it. */
  isOfAwait = false;
  /** Which made it, of those that may settle without it: `all`, `any` or `race`. */
  combinator: string | undefined;
  site: Site | undefined;
  family: Family | undefined;
  lineage: Lineage | undefined;
  /** The next of the user's awaits outwards, in the same task. */
  outer: Link | undefined;

  /** `order` counts promises as they are made. It is 0 for those whose making was not seen. */
  constructor(readonly order: number) {}
}

/** A private field, unlike the symbols of async_hooks, is invisible to the program. */
export class Linked extends Stamped {
  #link: Link;

  constructor(promise: object, link: Link) {
    super(promise);
    this.#link = link;
  }

  static find(promise: object): Link | undefined {
    return #link in promise && promise.#link.pauses === following.pauses
      ? promise.#link
      : undefined;
  }

  static adopt(promise: object): Link {
    const link = new Link(0);
    if (#link in promise) promise.#link = link;
    else new Linked(promise, link);
    return link;
  }
}

export function linkOf(promise: object): Link {
  return Linked.find(promise) ?? Linked.adopt(promise);
}
