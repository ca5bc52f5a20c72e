/** Gives the chains that a callback has made to tasks, when it returns. See awaits.ts. */
import { ActorKind } from '../../../core/format/vocabulary';
import { now } from '../ring/stream';
import { awaits, CallbackChains } from './awaits';
import { OF_ENGINE, passName, settleName, UNNAMED } from './chain-names';
import type { Link } from './links';
import { step } from './steps';
import { Adopts, merge, NODE_ITSELF, type Task, taskOf } from './tasks';
import { noteUnstarted } from './unstarted';
import { adoptUserAwaits, isUsers, pendingUserAwait } from './user-awaits';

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
  if (task.kind !== ActorKind.Coroutine) return true;
  // An async function of the user's that a library calls back is a task of the user's.
  if (task.family.isInternal && chain.outermostAwait !== undefined) return false;
  return wasResumed && !awaits.chains.hasReturned;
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
  chains.combining = chains.carried = chains.doubted = undefined;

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
