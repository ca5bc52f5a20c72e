/**
 * The calls of a request that is handled in the style of callbacks, and so has no `await` to wait at.
 *
 *     db.query(sql, (error, rows) => {              // call 1, sent in the request's own step
 *       cache.set(key, rows, () => response.end()); // call 2, sent in the answer to call 1
 *     });
 *
 * Each call remembers the one in whose answer it was sent. A pool also sends other requests' calls
 * in an answer, so that proves nothing yet. But if the answer in which a response is ended leads back
 * to that very request, those calls were its own, and they are written as its waits.
 */
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorKind } from '../../../core/format/vocabulary';
import { Budget, captureSite } from '../code/capture';
import { Author, type Place, type Site, stackId } from '../code/sites';
import { siteOfCallAround } from '../code/source-names';
import { step } from '../loop/steps';
import { type Task, writeWake } from '../loop/tasks';
import { isUsers, withCallee } from '../loop/user-awaits';
import { type Nanoseconds, NO_TIME, NS_PER_MS, write } from '../ring/stream';
import type { Peer } from './peer';

/** Node's streams and a driver put a dozen frames or more between the user's line and the socket. */
const FRAMES = 40;
const MOST_CALLS = 1000;
/** Lines are read for any call while that is cheap, and for those that took this long anyway. */
const SLOW = 5 * NS_PER_MS;
const budget = new Budget(1000, 50);
const slowBudget = new Budget(1000, 100);
const callbackSites = new WeakMap<Place, Site>();

export class Call {
  answeredAt = NO_TIME;
  /** Where the user made it. */
  site: Site | undefined;
  private hasLooked = false;
  private readonly depth: number;

  constructor(
    readonly peer: Peer,
    readonly sentAt: Nanoseconds,
    /** The request that it was most likely sent for. */
    readonly request: Task | undefined,
    readonly previous: Call | undefined,
  ) {
    this.depth = (previous?.depth ?? 0) + 1;
  }

  /** Something is being sent to `peer`. */
  static begin(peer: Peer, time: Nanoseconds): Call {
    const { task, wakes } = step;
    if (task?.kind === ActorKind.Request) {
      const call = new Call(peer, time, task, undefined);
      if (!task.family.hasAwaited && task.family.mayCapture(budget)) call.placeAt(readStack());
      return call;
    }
    const previous = isCallbackStep() ? wakes.call : undefined;
    const goesOn = previous?.isOfCallbacks && previous.depth < MOST_CALLS;
    const call = goesOn
      ? new Call(peer, time, previous.request, previous)
      : new Call(peer, time, undefined, undefined);
    if (goesOn) call.placeAt(previous.lookAtCallback());
    return call;
  }

  /** Its request is open, and is not one that awaits. */
  get isOfCallbacks(): boolean {
    const { request } = this;
    return request?.pending === 1 && !request.hasResult && !request.isOver;
  }

  /**
   * Reads the stack, once, in the answer to this call. If a library put off the sending, the user's
   * line was not on the stack then. But their callback is now, and is written inside their call.
   */
  lookAtCallback(): Site | undefined {
    const isSlow = this.answeredAt - this.sentAt >= SLOW;
    if (this.hasLooked || !(budget.take() || (isSlow && slowBudget.take()))) return undefined;
    this.hasLooked = true;
    const stack = readStack();
    let callback: Place | undefined;
    for (let at = stack; at; at = at.caller) {
      if (at.place.author === Author.User) callback = at.place.functionStart;
    }
    if (callback) this.placeBackwards(callbackSites.get(callback) ?? rememberSite(callback));
    // With no code of the user's in between, the library is going on with the same call.
    return stack && !callback ? this.site : stack;
  }

  private placeAt(stack: Site | undefined): void {
    if (stack && isUsers(stack)) this.site = stack.place.script === '' ? stack : withCallee(stack);
  }

  private placeBackwards(site: Site): void {
    if (this.site !== undefined) return;
    this.site = site;
    // Connecting and logging in are calls too, with no callback of the user's.
    if (this.previous?.hasLooked) this.previous.placeBackwards(site);
  }

  /** Writes it as what `task` has been waiting for, from `since`. */
  writeWait(task: Task, since: Nanoseconds, accuracy: number): void {
    write(since, EventKind.Io | accuracy, task.id, stackId(this.site));
    this.peer.write(task, this.sentAt, accuracy);
  }

  /** In case no answer ever comes. */
  writeOverdue(): void {
    const { request } = this;
    if (!request || !this.isOfCallbacks || request.isWaitKnown) return;
    request.isWaitKnown = true;
    this.writeWait(request, this.sentAt, INFERRED);
  }
}

function readStack(): Site | undefined {
  return captureSite(FRAMES, readStack, false);
}

function rememberSite(callback: Place): Site {
  const site = siteOfCallAround(callback);
  callbackSites.set(callback, site);
  return site;
}

const isCallbackStep = (): boolean => step.task?.kind === ActorKind.Callback;

/** The running code is writing to a client. */
export function noteResponding(): void {
  if (isCallbackStep()) step.wakes.call?.lookAtCallback();
}

/** The response of `request`, which began at `since` and awaited nothing, ends in the answer to `last`. */
export function writeCalls(request: Task, since: Nanoseconds, last: Call): void {
  const calls = [last];
  const isProven = last.request === request && !request.isWaitKnown;
  for (let call = last.previous; isProven && call; call = call.previous) calls.push(call);
  for (const call of calls.reverse()) {
    if (!request.isWaitKnown) call.writeWait(request, isProven ? call.sentAt : since, 0);
    if (call === last) writeWake(request, call.answeredAt);
    else write(call.answeredAt, EventKind.Resume, request.id);
  }
}
