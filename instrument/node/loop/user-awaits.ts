/**
 * Where a task is suspended, in the user's terms. While `await orm.find()` is pending, the library
 * may suspend and resume many times. So each task keeps a list of the user's own awaits that are
 * still pending, innermost first, and its waits are placed on the first of them.
 */
import { Author, placeAt, type Site, siteOf } from '../code/sites';
import { calleeAt } from '../code/source-names';
import type { Link } from './links';
import type { Task } from './tasks';

const MAX_OUTER_AWAITS = 6;

export function isUsers(site: Site | undefined): boolean {
  return site !== undefined && site.own.author === Author.User;
}

export function isInUsersCode({ site }: Link): boolean {
  return site !== undefined && site.place.author === Author.User;
}

/** A helper that awaits a promise which it was given, as in `timed(get())`, tells less than its caller. */
export function placeOnCaller(link: Link): void {
  const { site } = link;
  if (site?.caller?.place.author === Author.User && !calleeAt(site.place)) link.site = site.caller;
}

/** A new chain grows outwards: a function suspends before its caller does. */
export function addUserAwait(chain: Task, link: Link): void {
  if (chain.outermostAwait === undefined) chain.innermostAwait = link;
  else chain.outermostAwait.outer = link;
  chain.outermostAwait = link;
}

export function pendingUserAwait(task: Task): Link | undefined {
  let link = task.innermostAwait;
  while (link !== undefined && link.awaited === undefined) link = link.outer;
  return (task.innermostAwait = link);
}

/** `chain` is `task` going on, so its awaits are inside those that the task has pending. */
export function adoptUserAwaits(chain: Task, task: Task): void {
  if (isUsers(chain.suspendedAt) || !isUsers(task.suspendedAt)) {
    task.suspendedAt = chain.suspendedAt;
  }
  if (chain.outermostAwait === undefined) return;
  chain.outermostAwait.outer = pendingUserAwait(task);
  task.innermostAwait = chain.innermostAwait;
}

function stackOfAwaiters(link: Link | undefined, room: number): Site | undefined {
  if (link === undefined || room === 0) return undefined;
  const outer = stackOfAwaiters(link.outer, room - 1);
  return link.isOfAwait && link.awaited && link.site ? siteOf(link.site.place, outer) : outer;
}

/** The stack from the user's innermost line outwards, under a frame that names the call there. */
export function withCallee(site: Site): Site {
  if (site.withCallee !== undefined) return site.withCallee;
  let own = site;
  while (own.place !== site.own && own.caller) own = own.caller;
  const callee = calleeAt(own.place);
  return (site.withCallee = callee ? siteOf(placeAt(callee, '', 0, 0), own) : site);
}

/** The stack that a suspended task's wait is written with. */
export function waitSiteOf(task: Task): Site | undefined {
  const link = pendingUserAwait(task);
  if (link?.site === undefined) return task.suspendedAt && withCallee(task.suspendedAt);
  const awaiters = stackOfAwaiters(link.outer, MAX_OUTER_AWAITS);
  return withCallee(awaiters ? siteOf(link.site.place, awaiters) : link.site);
}
