/** Names a chain of awaits after the outermost of its async functions, the user's if it has one. */
import { basename } from 'node:path';
import { EventKind, INFERRED } from '../../../core/format/events';
import { ActorKind } from '../../../core/format/vocabulary';
import { Author, type Place, type Site, siteOf, stackId } from '../code/sites';
import { withoutValues } from '../code/source-maps';
import { now, text, warn, write } from '../ring/stream';
import { Family, type Task } from './tasks';

/** For a chain that began while stacks were being taken faster than the budget allows. */
export const UNNAMED = new Family('async function');
/** A continuation that no JavaScript asked for, as when one promise is resolved with another. */
export const OF_ENGINE = Object.assign(new Family('promise job', undefined, true), {
  isPlumbing: true,
});
/** After this many children of one family in a row, a child with no stack is taken to be alike. */
const CONVINCING_RUN = 16;
/** A library's function is the user's own task if the user called it from at most this far out. */
const NEAR_FRAMES = 4;
/** `fetch` and `navigator.locks` start chains of their own, which would mean nothing to the user. */
const NEVER_USERS = /[\\/]undici[\\/]|^node:internal\/locks$/;
const MAX_FAMILIES = 20_000;

const families = new Map<string, Family>();
// `await Promise.all(...)` is both at one position.
const byAwaitSite = new WeakMap<Site, Family>();
const byBuiltinSite = new WeakMap<Site, Family>();

function nearUsersPlace(site: Site, frames: number): Place {
  for (let at: Site | undefined = site; at && frames-- > 0; at = at.caller) {
    if (at.place.author === Author.User) return at.place;
  }
  return site.place;
}

function describe(site: Site, builtin: string | undefined): Family {
  const { place } = site;
  const near = NEVER_USERS.test(place.script) ? 0 : NEAR_FRAMES - (builtin ? 1 : 0);
  const own = nearUsersPlace(site, near);
  const start = place.functionStart ?? place;
  const isTopLevel = start.name === '' && start.line === 1 && start.column === 1;
  const owner = isTopLevel ? basename(withoutValues(place.script)) : place.name;
  let name = isTopLevel ? `top level of ${owner}` : owner || 'async function';
  if (builtin) name = owner ? `Promise.${builtin} in ${owner}` : `Promise.${builtin}`;
  // A function of Node's or a package's is best placed where the user called it.
  const where = builtin || isTopLevel || own !== place ? own : start;

  const key = `${name}:${where.line}:${where.column}:${where.script}`;
  let family = families.get(key);
  if (!family) {
    family = new Family(name, siteOf(where), where.author !== Author.User);
    family.isPlumbing = where.author === Author.Node;
    family.isTopLevel = isTopLevel && !builtin;
    family.rank = 1 + place.author * 2 + (builtin || isTopLevel ? 0 : 1);
    if (families.size >= MAX_FAMILIES) families.clear();
    families.set(key, family);
  }
  return family;
}

/** The family of a chain that suspends at `site`, in `await` or in a built-in such as `then`. */
export function familyAt(site: Site | undefined, builtin: string | undefined): Family {
  if (!site) return OF_ENGINE;
  const bySite = builtin ? byBuiltinSite : byAwaitSite;
  let family = bySite.get(site);
  if (!family) bySite.set(site, (family = describe(site, builtin)));
  return family;
}

/** Called for each continuation of a chain, from the innermost function outwards. */
export function nameChain(chain: Task, site: Site | undefined, family: Family): void {
  if (family.rank >= chain.family.rank) chain.family = family;
  if (!site) return;
  if (!chain.suspendedAt || chain.suspendedAt.own.author < site.own.author)
    chain.suspendedAt = site;
}

/**
 * A task that began without a name takes that of the first chain of its own that has one. A module
 * that only awaits `main()` is named after that, but one that awaits again is named after itself.
 */
export function passName(chain: Task, task: Task): void {
  const outermost = chain.outermostAwait?.family;
  const isModule =
    outermost?.isTopLevel && task.kind === ActorKind.Coroutine && !task.family.isTopLevel;
  const family = isModule ? outermost : chain.family;
  if (!isModule && (task.family !== UNNAMED || family === UNNAMED || family.isPlumbing)) return;
  const { name, site } = (task.family = family);
  write(now(), EventKind.Rename, task.id, text(name), stackId(site));
}

/** Called when it is certain that `chain` is a task of its own, begun by one of `creator`. */
export function settleName(chain: Task, creator: Family): void {
  if (chain.family !== UNNAMED) {
    creator.usualChildRun = creator.usualChild === chain.family ? creator.usualChildRun + 1 : 1;
    creator.usualChild = chain.family;
  } else if (creator.usualChild && creator.usualChildRun >= CONVINCING_RUN) {
    chain.family = creator.usualChild;
    chain.accuracy = INFERRED;
    warn('Tasks began too fast to read every stack, so some are named after the ones before them.');
  }
}
