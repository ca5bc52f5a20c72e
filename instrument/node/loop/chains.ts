/** Groups the continuations that a callback makes into chains. awaits.ts has a worked example. */
import { ActorKind } from '../../../core/format/vocabulary';
import { Author, type Site } from '../code/sites';
import { awaits } from './awaits';
import { nameChain, OF_ENGINE, UNNAMED } from './chain-names';
import type { Link } from './links';
import { step, workingFor } from './steps';
import { Adopts, merge, Task, taskOf } from './tasks';
import { addUserAwait, adoptUserAwaits, isInUsersCode, placeOnCaller } from './user-awaits';

const MAX_OPEN = 1024;

export function openPromise(link: Link): void {
  const { chains } = awaits;
  if (chains.open.length === MAX_OPEN) chains.open.splice(0, MAX_OPEN / 2);
  link.isOpen = true;
  chains.open.push(link);
}

/** The promise whose executor or async function is running, if any is. */
export function innermostOpenPromise(): Link | undefined {
  const { chains } = awaits;
  while (chains.open.length > 0) {
    const link = chains.open[chains.open.length - 1];
    if (link.isOpen) return link;
    chains.open.pop();
  }
  return undefined;
}

export function promiseSettled(link: Link): void {
  if (link.isOpen) link.isOpen = false;
  else awaits.chains.hasReturned = true;
}

/** What comes next is an `await` of a plain value, which no combinator does. */
export function valueAwaited(): void {
  awaits.chains.combining = undefined;
}

/** Whether the site of the next continuation is that of a sleep. */
export function isWaitSite(awaited: Link): boolean {
  return awaited.cause !== undefined || awaits.chains.carried !== undefined;
}

function isUnstarted(chain: Task): boolean {
  return chain.id === 0 && chain.mergedInto === undefined;
}

function beginChain(): Task {
  const chain = new Task(ActorKind.Coroutine, UNNAMED, step.task?.id ?? 0, 0, Adopts.Any);
  awaits.chains.begun.push(chain);
  return chain;
}

/** Treats the promises that wrap a sleep as the one that the program gets, in a single chain. */
function chainForWrapped(awaited: Link, isWrapper: boolean): Task {
  const { chains } = awaits;
  awaited.isOpen = false;
  if (isWrapper) {
    chains.combining = undefined;
    return chains.carried !== undefined && chains.latest !== undefined
      ? chains.latest
      : beginChain();
  }
  for (const link of chains.open) link.isOpen &&= link.order < awaited.order;
  awaited.settler = chains.latest;
  return chainFor(awaited, false);
}

/** The chain that an `await` or `then` of this promise belongs to. */
function chainFor(awaited: Link, isOfAwait: boolean): Task {
  const { chains } = awaits;
  // If the doubted promise was only put aside, this one is that of the function which suspended.
  const isCallee = awaited.isOpen && awaited.order < (chains.doubted?.order ?? 0);
  if (isCallee) awaited.settler ??= chains.latest;
  awaited.isOpen = false;
  const owner = innermostOpenPromise();
  if (
    chains.combining !== undefined &&
    chains.latest !== undefined &&
    awaited !== chains.combining
  ) {
    const isInput = awaited.order < chains.combining.order || awaited.isSettled;
    if (isInput && (owner === undefined || owner.order < chains.combining.order))
      return chains.latest;
  }
  const isOwnerNewer = owner !== undefined && awaited.order < owner.order;
  chains.combining = isOwnerNewer && !isOfAwait ? owner : undefined;
  chains.doubted = isOwnerNewer && isOfAwait ? owner : undefined;

  let chain = awaited.settler;
  // A call of the user's whose promise is passed on, or combined, is a task of its own.
  const isApart = isOwnerNewer && (!isOfAwait || (!isCallee && !!chain?.outermostAwait));
  if (chain === undefined || chain !== chains.latest || !isUnstarted(chain) || isApart) {
    chain = beginChain();
  }
  if (owner !== undefined) {
    owner.isOpen = false;
    owner.settler = chain;
    owner.cause = undefined;
  }
  return chain;
}

function noteWait(chain: Task, awaited: Link, site: Site | undefined): void {
  const { chains } = awaits;
  let { cause } = awaited;
  if (site?.place.author === Author.Node) {
    if (cause) [chains.carried, cause] = [cause, undefined];
  } else {
    cause ??= chains.carried;
    chains.carried = undefined;
  }
  // A sleep that races something else is a time limit, not what the task is waiting for.
  if (cause && !chains.combining && !awaited.isSettled) chains.waits.push({ chain, cause, site });
}

/**
 * `return load()` looks like a call that nobody awaits, until V8 subscribes to its promise in a job
 * of its own. If the chain of `load` has not been written by then, it joins the task after all.
 */
function joinReturned({ settler, reactions }: Link, task: Task): void {
  if (settler === undefined || reactions > 0 || settler === task || !isUnstarted(settler)) return;
  if (task.kind === ActorKind.Callback || task.adopts !== Adopts.Any || task.isArmed) return;
  if (settler.isPinned || (task.family.isInternal && !settler.family.isInternal)) return;
  merge(settler, task);
  adoptUserAwaits(settler, task);
}

export function addContinuation(link: Link, awaited: Link): void {
  const { chains } = awaits;
  if (chains.returnsTo !== undefined && link.family === OF_ENGINE)
    joinReturned(awaited, chains.returnsTo);
  chains.returnsTo = undefined;
  const isWrapper = link.site?.place.author === Author.Node && isWaitSite(awaited);
  const chain =
    isWrapper || chains.carried
      ? chainForWrapped(awaited, isWrapper)
      : chainFor(awaited, link.isOfAwait);
  chain.pending++;
  awaited.reactions++;
  link.settler = awaited.waiter = chains.latest = chain;
  link.lineage = step.lineage;
  if (chains.claims.length > 0) {
    for (const claim of chains.claims.splice(0)) chains.deferred.push(() => claim(taskOf(chain)));
  }
  chains.hasAwaited = true;
  chains.hasReturned = false;
  if (awaited.isSettled) {
    step.hasMicrotasks = link.wasReady = true;
    link.settledBy = workingFor();
    link.settledAfter = step.wakes;
  }
  if (link.family !== undefined) nameChain(chain, link.site, link.family);
  if (isInUsersCode(link)) {
    if (chains.doubted !== undefined) placeOnCaller(link);
    addUserAwait(chain, link);
    chains.userAwaits.push(link);
  }
  if (link.combinator && chains.combining) (chains.combining.inputs ??= []).push(link);
  if (isWaitSite(awaited)) noteWait(chain, awaited, link.site);
}
