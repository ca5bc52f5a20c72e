/**
 * Groups continuations into tasks. V8 does not say which function an `await` is in, but the order
 * of events does: an async function opens a promise when it is called, and its first `await`
 * closes the innermost one that is open. If its caller awaits that promise next, the two are one
 * chain. When a callback returns, its last chain is the running task going on; the rest are new.
 */
import { ActorKind } from '../../../core/format/vocabulary';
import { Author, type Site } from '../code/sites';
import { now } from '../ring/stream';
import { nameChain, OF_ENGINE, passName, settleName, UNNAMED } from './chain-names';
import type { Cause, Link } from './links';
import { step } from './steps';
import { Adopts, NODE_ITSELF, Task } from './tasks';

interface Wait {
  readonly chain: Task;
  readonly cause: Cause;
  readonly site: Site | undefined;
}

const MAX_OPEN = 1024;
/** Promises made in this callback, innermost last. Closed ones are dropped when they surface. */
let open: Link[] = [];
let begun: Task[] = [];
let waits: Wait[] = [];
/** Those who want to know the next chain, and what is to be done once chains have their tasks. */
let claims: ((task: Task) => void)[] = [];
let deferred: (() => void)[] = [];
/** The chain of the latest continuation, unless it has been merged. */
let latest: Task | undefined;
let hasAwaited = false;
/** Whether an older promise was settled since then, as when the resumed function returns. */
let hasReturned = false;
/** The promise of a `Promise.all` or the like that is subscribing to its inputs. */
let combining: Link | undefined;
/** A sleep that Node's own code is wrapping in further promises, as it does to honour a signal. */
let carried: Cause | undefined;

export function taskOf(chain: Task): Task {
  while (chain.mergedInto !== undefined) chain = chain.mergedInto;
  return chain;
}

export function openPromise(link: Link): void {
  if (open.length === MAX_OPEN) open.splice(0, MAX_OPEN / 2);
  link.isOpen = true;
  open.push(link);
}

/** The promise whose executor or async function is running, if any is. */
export function innermostOpenPromise(): Link | undefined {
  while (open.length > 0) {
    const link = open[open.length - 1];
    if (link.isOpen) return link;
    open.pop();
  }
  return undefined;
}

export function promiseSettled(link: Link): void {
  if (link.isOpen) link.isOpen = false;
  else hasReturned = true;
}

/** What comes next is an `await` of a plain value, which no combinator does. */
export function valueAwaited(): void {
  combining = undefined;
}

/** Whether the site of the next continuation is that of a sleep. */
export function isWaitSite(awaited: Link): boolean {
  return awaited.cause !== undefined || carried !== undefined;
}

function isUnstarted(chain: Task): boolean {
  return chain.id === 0 && chain.mergedInto === undefined;
}

function beginChain(): Task {
  const chain = new Task(ActorKind.Coroutine, UNNAMED, step.task?.id ?? 0, 0, Adopts.Any);
  begun.push(chain);
  return chain;
}

/** Treats the promises that wrap a sleep as the one that the program gets, in a single chain. */
function chainForWrapped(awaited: Link, isWrapper: boolean): Task {
  awaited.isOpen = false;
  if (isWrapper) {
    combining = undefined;
    return carried !== undefined && latest !== undefined ? latest : beginChain();
  }
  for (const link of open) link.isOpen &&= link.order < awaited.order;
  awaited.settler = latest;
  return chainFor(awaited);
}

function chainFor(awaited: Link): Task {
  awaited.isOpen = false;
  const owner = innermostOpenPromise();
  if (combining !== undefined && latest !== undefined && awaited !== combining) {
    const isInput = awaited.order < combining.order || awaited.isSettled;
    if (isInput && (owner === undefined || owner.order < combining.order)) return latest;
  }
  combining = owner !== undefined && awaited.order < owner.order ? owner : undefined;

  let chain = awaited.settler;
  if (chain === undefined || chain !== latest || !isUnstarted(chain) || combining !== undefined) {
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
  let { cause } = awaited;
  if (site?.place.author === Author.Node) {
    if (cause) [carried, cause] = [cause, undefined];
  } else {
    cause ??= carried;
    carried = undefined;
  }
  // A sleep that races something else is a time limit, not what the task is waiting for.
  if (cause && !combining && !awaited.isSettled) waits.push({ chain, cause, site });
}

export function addContinuation(link: Link, awaited: Link): void {
  const isWrapper = link.site?.place.author === Author.Node && isWaitSite(awaited);
  const chain = isWrapper || carried ? chainForWrapped(awaited, isWrapper) : chainFor(awaited);
  chain.pending++;
  awaited.reactions++;
  link.settler = awaited.waiter = latest = chain;
  link.lineage = step.lineage;
  if (claims.length > 0) {
    for (const claim of claims.splice(0)) deferred.push(() => claim(taskOf(chain)));
  }
  hasAwaited = true;
  hasReturned = false;
  if (awaited.isSettled) step.hasMicrotasks = true;
  if (link.family !== undefined) nameChain(chain, link.site, link.family);
  if (isWaitSite(awaited)) noteWait(chain, awaited, link.site);
}

function merge(chain: Task, task: Task): void {
  chain.mergedInto = task;
  task.pending += chain.pending;
}

/** Any of the module loader's chains may turn out to be the one that runs the entry file. */
function isLoader({ family }: Task, creator: Task | undefined): creator is Task {
  return creator?.adopts === Adopts.Internal && !family.site?.place.script.includes('node_modules');
}

function mayAdopt(task: Task, chain: Task, wasResumed: boolean): boolean {
  if (task === chain || task.isArmed || task.adopts === Adopts.Nothing) return false;
  if (task.adopts === Adopts.Internal) {
    return chain.family.isPlumbing || chain.family === UNNAMED;
  }
  return task.kind === ActorKind.Coroutine ? wasResumed && !hasReturned : true;
}

function announceWaits(): void {
  const time = now();
  for (const { chain, cause, site } of waits.splice(0)) {
    // A wait inside a package is placed on the line of the user's that awaits the package.
    const task = taskOf(chain);
    cause.awaitedBy(
      task,
      site?.own.author === Author.User ? site : (task.suspendedAt ?? site),
      time,
    );
  }
}

function assignChains(wasResumed: boolean): void {
  hasAwaited = false;
  combining = carried = undefined;

  const { task } = step;
  if (task !== undefined && latest !== undefined && mayAdopt(task, latest, wasResumed)) {
    merge(latest, task);
    if (latest.family !== OF_ENGINE) task.suspendedAt = latest.suspendedAt;
    task.isFetching = latest.isFetching;
    passName(latest, task);
    latest = undefined;
  }
  let time = 0;
  for (let index = 0; index < begun.length; index++) {
    const chain = begun[index];
    if (chain.mergedInto !== undefined) continue;
    chain.createdAt = time ||= now();
    settleName(chain, task?.family ?? NODE_ITSELF);
    if (chain.family.isPlumbing)
      merge(chain, isLoader(chain, task) ? task : NODE_ITSELF.callback());
  }
  while (begun.length > 0) begun.pop();
  if (waits.length > 0) announceWaits();
}

/** Decides whose the chains are that a callback made. `wasResumed` if it was a continuation. */
export function finishChains(wasResumed: boolean): void {
  while (open.length > 0) (open.pop() as Link).isOpen = false;
  if (hasAwaited) assignChains(wasResumed);
  if (claims.length + deferred.length === 0) return;
  for (const action of deferred.splice(0)) action();
  for (const claim of claims.splice(0)) claim(step.task ?? NODE_ITSELF.callback());
}

export function atCallbackEnd(action: () => void): void {
  step.hasChains = true;
  deferred.push(action);
}

/** Gives `claim` the task that awaits next in this callback, or else the running one. */
export function claimNextChain(claim: (task: Task) => void): void {
  step.hasChains = true;
  claims.push(claim);
}

/** Sets the callback's chains aside while a nested step runs. Returns what brings them back. */
export function apart(): () => void {
  const outer = { open, begun, waits, claims, deferred, latest, hasAwaited, hasReturned };
  [open, begun, waits, claims, deferred] = [[], [], [], [], []];
  latest = combining = carried = undefined;
  hasAwaited = false;
  return () => {
    ({ open, begun, waits, claims, deferred, latest, hasAwaited, hasReturned } = outer);
    step.hasChains = true;
  };
}
