/** Places in the code and stacks of them, interned, and written only when an event needs them. */
import { dirname } from 'node:path';
import { EventKind } from '../../../core/format/events';
import { ANONYMOUS, Word } from '../ring/pulse';
import { clock, pulse, text, write } from '../ring/stream';
import { originalPosition, withoutValues } from './source-maps';

/** Where Weft's API is, which need not be under node_modules. */
const DIST = dirname(__dirname);

export enum Author {
  Node,
  Package,
  User,
}

/**
 * Code whose own promises and timers are plumbing: Node's, the package that Node's `fetch` is a
 * copy of, and the lock libraries, which are modelled as locks.
 */
const PLUMBING = /^node:|node_modules[\\/](undici|p-limit|p-queue|async-mutex)[\\/]/;

/**
 * WebAssembly is mostly a package's, and so is a frame with no file, which only names a call. Weft's
 * samples stand for the user's program.
 */
const INSTALLED = /node_modules(?!.*weft-profiler[\\/]samples[\\/])|^wasm:|^$/;

export class Place {
  id = 0;
  readonly author: Author;
  /** Where the function around this place begins, if that is known. */
  functionStart: Place | undefined;
  /** The stacks that end here, by caller. */
  readonly sites = new Map<Site | undefined, Site>();

  constructor(
    /** Of the function. Empty if it has none. */
    readonly name: string,
    readonly script: string,
    readonly line: number,
    readonly column: number,
  ) {
    if (PLUMBING.test(script) || dirname(script.replace('file://', '')) === DIST)
      this.author = Author.Node;
    else this.author = INSTALLED.test(script) ? Author.Package : Author.User;
  }
}

/** A stack, as its innermost place and the stack of its caller. */
export class Site {
  id = 0;
  /** The innermost of the user's places, or else the innermost. */
  readonly own: Place;
  /** The same stack as a wait has it, once that has been worked out. */
  withCallee: Site | undefined;

  constructor(
    readonly place: Place,
    readonly caller: Site | undefined,
  ) {
    const isCallers = place.author !== Author.User && caller?.own.author === Author.User;
    this.own = isCallers ? caller.own : place;
  }
}

/** Code that a program generates as it runs, and recursion, could fill any table. */
const MAX_PLACES = 50_000;
const MAX_CALLERS = 256;
const places = new Map<string, Place>();

export function placeAt(name: string, script: string, line: number, column: number): Place {
  const key = `${line}:${column}:${name}:${script}`;
  let place = places.get(key);
  if (!place) {
    if (places.size >= MAX_PLACES) places.clear();
    places.set(key, (place = new Place(name, script, line, column)));
  }
  return place;
}

export function siteOf(place: Place, caller?: Site): Site {
  let site = place.sites.get(caller);
  if (!site) {
    if (place.sites.size >= MAX_CALLERS) place.sites.clear();
    place.sites.set(caller, (site = new Site(place, caller)));
  }
  return site;
}

function frameId(place: Place, time: number): number {
  if (place.id === 0) {
    const { file, line, column } = originalPosition(place.script, place.line, place.column);
    const id = ++pulse[Word.Frames];
    const name = text(place.name || ANONYMOUS);
    if (write(time, EventKind.Frame, id, name, text(withoutValues(file)), line, column))
      place.id = id;
  }
  return place.id;
}

function defineStack(site: Site | undefined, time: number): number {
  if (site?.id === 0) {
    const id = ++pulse[Word.Stacks];
    const caller = defineStack(site.caller, time);
    if (write(time, EventKind.Stack, id, caller, frameId(site.place, time))) site.id = id;
  }
  return site?.id ?? 0;
}

export function stackId(site: Site | undefined): number {
  return site === undefined ? 0 : site.id || defineStack(site, clock());
}
