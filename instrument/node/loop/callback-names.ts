/**
 * Recognises a callback by its source, since most are closures that are made anew for each call.
 */
import { type Boundary, Budget, captureSite, HIDDEN } from '../code/capture';
import { Author, type Place, placeAt, type Site, siteOf } from '../code/sites';
import { calleeAt } from '../code/source-names';
import { transport } from '../ring/stream';
import { awaits } from './awaits';
import { workingFor } from './steps';
import { Adopts, Family, NODE_ITSELF } from './tasks';
import { isUsers, pendingUserAwait, waitSiteOf } from './user-awaits';

export type Callback = (...args: never[]) => unknown;

const SCHEDULERS = /^node:(internal\/(process\/task_queues|timers)|timers|async_hooks)$/;
const FRAMES = 16;
export const schedulingBudget = new Budget(5000, 300);
const MAX_SOURCES = 20_000;
/** Closures of one source that are remembered by identity, which is slow to set but fast to get. */
const MAX_REMEMBERED = 8;
const { toString } = Function.prototype;

export class Source {
  remembered = 0;
  /** Its family as a tick, which is asked for too often to be looked up. */
  asTick: Family | undefined;
  /** By the call that scheduled it. */
  readonly families = new Map<string, Family>();
  /** By the line that scheduled it. */
  readonly placed = new Map<Place | undefined, Family>();

  constructor(
    readonly name: string,
    readonly isAsync: boolean,
    /** The `resolve` or `reject` of a promise. */
    readonly isResolver: boolean,
    /** Where the function begins, if the addon can tell. */
    readonly site?: Site,
  ) {}
}

/** For a call that returns a promise. */
export const NO_CALLBACK = new Source('', false, false);

const byFunction = new WeakMap<Callback, Source>();
const byText = new Map<string, Source>();

const position = new Int32Array(2);

function definitionOf(callback: Callback, name: string): Site | undefined {
  const script = transport.locate?.(callback, position);
  if (typeof script !== 'string') return undefined;
  return siteOf(placeAt(name, HIDDEN.has(script) ? 'node:weft' : script, position[0], position[1]));
}

function nameOf({ name }: Callback): string {
  return typeof name === 'string' ? name : '';
}

export function sourceOf(callback: Callback): Source {
  let source = byFunction.get(callback);
  if (source !== undefined) return source;
  const code = toString.call(callback);
  const key = code.endsWith('[native code] }') ? nameOf(callback) : code;
  source = byText.get(key);
  if (source === undefined) {
    if (byText.size >= MAX_SOURCES) byText.clear();
    const name = nameOf(callback);
    source = new Source(
      name.replace(/^(bound )+/, ''),
      code.startsWith('async'),
      key === '',
      definitionOf(callback, name),
    );
    byText.set(key, source);
  }
  if (source.remembered < MAX_REMEMBERED) {
    source.remembered++;
    byFunction.set(callback, source);
  }
  return source;
}

/** The stack of whoever is scheduling a callback, without the scheduler's own frames. */
export function schedulingSite(above: Boundary, withAwaiters = true): Site | undefined {
  let site = captureSite(FRAMES, above, withAwaiters);
  while (site?.caller && SCHEDULERS.test(site.place.script)) site = site.caller;
  return site;
}

/** Deep in a library, the user's line is out of sight, but it is where the running task awaits. */
export function orAwaitedAt(site: Site | undefined): Site | undefined {
  const task = isUsers(site) ? undefined : workingFor();
  return (task && pendingUserAwait(task) && waitSiteOf(task)) ?? site;
}

/** Names a call into one of Node's modules, such as `fs`, after the function that was called. */
export function operationAt(module: string, site: Site | undefined): string {
  while (site?.caller?.place.author === Author.Node) site = site.caller;
  return site?.place.author === Author.Node && site.place.name
    ? `${module}.${site.place.name}`
    : `${module} call`;
}

/** The user's call into a package, such as `bcrypt.hash`, if the stack goes through one. */
function packageCallAt(site: Site | undefined): string | undefined {
  for (let at = site; at && at.place !== at.own; at = at.caller) {
    if (at.place.author === Author.Package) return calleeAt(at.own);
  }
  return undefined;
}

/** A callback is placed where the user scheduled it, or else where it is defined. */
export function describeCallback(
  source: Source,
  call: string,
  scheduledAt: Site | undefined,
): Family {
  const site =
    isUsers(scheduledAt) || !isUsers(source.site) ? (scheduledAt ?? source.site) : source.site;
  const scheduler = isUsers(scheduledAt) && scheduledAt?.own.name;
  const named = scheduler ? `${call} in ${scheduler}` : `${call} callback`;
  const name =
    source === NO_CALLBACK
      ? (packageCallAt(site) ?? operationAt(call, site))
      : source.name || named;
  const family = new Family(name, site && siteOf(site.own), site !== undefined && !isUsers(site));
  if (source.site && !isUsers(source.site) && scheduledAt?.place.author !== Author.User) {
    family.housekeeping = new Family(source.name || `${call} callback`, source.site, true);
  }
  return family;
}

/** The family of a callback that is being handed to `call`, placed where that first happened. */
export function callbackFamily(source: Source, call: string): Family {
  let family = source.families.get(call);
  if (family === undefined) {
    const site = schedulingSite(callbackFamily);
    family = describeCallback(source, call, site);
    family.isPlumbing = site?.place.author !== Author.User;
    source.families.set(call, family);
  }
  return family;
}

export interface Placed {
  readonly family: Family;
  readonly site: Site | undefined;
}

/** The module loader reads each file in four jobs, whose stacks would tell nothing new. */
function loadersFileSite(): Site | undefined {
  const site = awaits.resumed?.site;
  const task = workingFor();
  const isNodes =
    task !== undefined && (task.family === NODE_ITSELF || task.adopts === Adopts.Internal);
  return isNodes && site?.place.script === 'node:internal/fs/promises' && !pendingUserAwait(task)
    ? site
    : undefined;
}

/** The same, but placed on the very line that is scheduling it, as far as the budget allows. */
export function placeCallback(source: Source, call: string, isJob = false): Placed {
  const usual = callbackFamily(source, call);
  if (!usual.mayCapture(schedulingBudget)) {
    // With more than one line to choose from, none is given.
    if (source.placed.size <= 1) return { family: usual, site: usual.site };
    const unplaced = source.placed.get(undefined) ?? describeCallback(source, call, undefined);
    source.placed.set(undefined, unplaced);
    return { family: unplaced, site: undefined };
  }
  const scheduledAt = (isJob && loadersFileSite()) || schedulingSite(placeCallback);
  const site = isJob ? orAwaitedAt(scheduledAt) : scheduledAt;
  const family = source.placed.get(site?.own) ?? describeCallback(source, call, site);
  source.placed.set(site?.own, family);
  return { family, site };
}
