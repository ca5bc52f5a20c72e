/** Groups continuations into chains, and chains into tasks. awaits.ts has a worked example. */
import { ActorKind } from '../../../core/format/vocabulary';
import { Author, type Site } from '../code/sites';
import { now } from '../ring/stream';
import { awaits, CallbackChains } from './awaits';
import { nameChain, OF_ENGINE, passName, settleName, UNNAMED } from './chain-names';
import type { Link } from './links';
import { step, workingFor } from './steps';
import { Adopts, endWork, NODE_ITSELF, Task } from './tasks';
import { noteUnstarted } from './unstarted';
import {
  addUserAwait,
  adoptUserAwaits,
  isInUsersCode,
  isUsers,
  pendingUserAwait,
} from './user-awaits';

const MAX_OPEN = 1024;

export function taskOf(chain: Task): Task {
  while (chain.mergedInto !== undefined) chain = chain.mergedInto;
  return chain;
}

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

function markLost(loser: Link, racer: Task): void {
  loser.hasLost = true;
  const task = loser.settler && taskOf(loser.settler);
  if (task === undefined || task === racer || loser.isSettled || loser.reactions > 1) return;
  task.hasLost = true;
  endWork(task);
}

/**
 * A `Promise.race` or the like has its result, so its task no longer waits for the other inputs.
 * Their continuations will do nothing, if they ever run.
 */
export function releaseInputs(combined: Link): void {
  for (const input of combined.inputs ?? []) {
    if (input.awaited === undefined || input.settler === undefined) continue;
    taskOf(input.settler).pending--;
    if (input.combinator !== 'all') markLost(input.awaited, taskOf(input.settler));
    input.awaited.reactions--;
    input.awaited = input.settler = undefined;
  }
  combined.inputs = undefined;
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
  return chainFor(awaited);
}

/** The chain that an `await` or `then` of this promise belongs to. */
function chainFor(awaited: Link): Task {
  const { chains } = awaits;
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
  chains.combining = owner !== undefined && awaited.order < owner.order ? owner : undefined;

  let chain = awaited.settler;
  if (
    chain === undefined ||
    chain !== chains.latest ||
    !isUnstarted(chain) ||
    chains.combining !== undefined
  ) {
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
  if (chains.returnsTo !== undefined && link.family === OF_ENGINE) joinReturned(awaited, chains.returnsTo);
  chains.returnsTo = undefined;
  const isWrapper = link.site?.place.author === Author.Node && isWaitSite(awaited);
  const chain =
    isWrapper || chains.carried ? chainForWrapped(awaited, isWrapper) : chainFor(awaited);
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
    addUserAwait(chain, link);
    chains.userAwaits.push(link);
  }
  if (link.combinator && chains.combining) (chains.combining.inputs ??= []).push(link);
  if (isWaitSite(awaited)) noteWait(chain, awaited, link.site);
}

function merge(chain: Task, task: Task): void {
  chain.mergedInto = task;
  task.pending += chain.pending;
}

/** The module loader's chains stay with the main script, since one of them will run its code. */
function isLoader({ family }: Task, creator: Task | undefined): creator is Task {
  return creator?.adopts === Adopts.Internal && !family.site?.place.script.includes('node_modules');
}

/** Whether the last chain of a callback is the running task going on, and not a new one. */
function mayAdopt(task: Task, chain: Task, wasResumed: boolean): boolean {
  if (task === chain || task.isArmed || task.adopts === Adopts.Nothing) return false;
  if (task.adopts === Adopts.Internal) {
    return chain.family.isPlumbing || chain.family === UNNAMED;
  }
  return task.kind === ActorKind.Coroutine ? wasResumed && !awaits.chains.hasReturned : true;
}

function announceWaits(): void {
  const time = now();
  for (const { chain, cause, site } of awaits.chains.waits.splice(0)) {
    // A wait inside a package is placed on the line of the user's that awaits the package.
    const task = taskOf(chain);
    task.isPinned = true;
    cause.awaitedBy(
      task,
      isUsers(site) ? site : (pendingUserAwait(task)?.site ?? task.suspendedAt ?? site),
      time,
    );
  }
}

function assignChains(wasResumed: boolean): void {
  const { chains } = awaits;
  chains.hasAwaited = false;
  chains.combining = chains.carried = undefined;

  const { task } = step;
  if (
    task !== undefined &&
    chains.latest !== undefined &&
    mayAdopt(task, chains.latest, wasResumed)
  ) {
    merge(chains.latest, task);
    if (chains.latest.family !== OF_ENGINE) adoptUserAwaits(chains.latest, task);
    passName(chains.latest, task);
    chains.latest = undefined;
  }
  let time = 0;
  for (let index = 0; index < chains.begun.length; index++) {
    const chain = chains.begun[index];
    if (chain.mergedInto !== undefined) continue;
    chain.createdAt = time ||= now();
    settleName(chain, task?.family ?? NODE_ITSELF);
    if (!chain.family.isInternal) noteUnstarted(chain);
    else if (chain.family.isPlumbing) {
      merge(chain, isLoader(chain, task) ? task : NODE_ITSELF.callback());
    }
  }
  while (chains.begun.length > 0) chains.begun.pop();
  if (chains.waits.length > 0) announceWaits();
}

function soleAwaiterOf({ userAwaits }: CallbackChains): Task | undefined {
  let sole: Task | undefined;
  for (const { settler } of userAwaits) {
    const task = settler && taskOf(settler);
    if (sole !== undefined && task !== undefined && task !== sole) return undefined;
    sole ??= task;
  }
  return sole;
}

/** Decides whose the chains are that a callback made. `wasResumed` if it was a continuation. */
export function finishChains(wasResumed: boolean): void {
  const { chains } = awaits;
  while (chains.open.length > 0) (chains.open.pop() as Link).isOpen = false;
  chains.returnsTo = undefined;
  if (chains.hasAwaited) assignChains(wasResumed);
  if (step.task && chains.userAwaits.length > 0) step.task.soleAwaiter = soleAwaiterOf(chains);
  if (chains.claims.length + chains.deferred.length > 0) runDeferred(chains);
  while (chains.userAwaits.length > 0) chains.userAwaits.pop();
}

function runDeferred(chains: CallbackChains): void {
  for (const action of chains.deferred.splice(0)) action();
  for (const claim of chains.claims.splice(0)) claim(step.task ?? NODE_ITSELF.callback());
}

export function atCallbackEnd(action: () => void): void {
  step.hasChains = true;
  awaits.chains.deferred.push(action);
}

/** Gives `claim` the task that awaits next in this callback, or else the running one. */
export function claimNextChain(claim: (task: Task) => void): void {
  step.hasChains = true;
  awaits.chains.claims.push(claim);
}

/** Sets the callback's chains aside while a nested step runs. Returns what brings them back. */
export function setChainsAside(): () => void {
  const outer = awaits.chains;
  awaits.chains = new CallbackChains();
  return () => {
    outer.combining = outer.carried = undefined;
    awaits.chains = outer;
    step.hasChains = true;
  };
}
