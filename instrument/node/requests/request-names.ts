/** Names requests by method and path, without the parts of a URL that hold values. */
import type { Site } from '../code/sites';
import { Family } from '../loop/tasks';

const MAX_NAMES = 2000;
const MAX_CACHED_PATHS = 2000;
const MAX_PATH = 200;

/** Words, joined by `-`, `_` or `.`, each with at most two digits at its end: `v1`, `oauth2`. */
const WORDS = /^[._$@~]?([a-z]+([A-Z][a-z]{2,})*|([A-Z][a-z]{2,})+|[A-Z]{1,8})\d{0,2}$/;
const MAX_WORD = 20;
const MAX_SEGMENT = 40;

/** Whatever does not read like a name that a programmer gave is taken for an id or a token. */
function isName(segment: string): boolean {
  if (segment === '' || /^v\d+(\.\d+)*$/.test(segment)) return true;
  if (segment.length > MAX_SEGMENT || /^[\da-f]{8,}$/i.test(segment)) return false;
  return segment
    .split(/(?<=.)[-_.]+(?=.)/)
    .every((word) => word.length <= MAX_WORD && WORDS.test(word));
}

function withoutQuery(url: string): string {
  const query = url.indexOf('?');
  return query < 0 ? url : url.slice(0, query);
}

/** The segments of a URL's path, after the empty one before its first slash. */
export function segmentsOf(url: string): string[] {
  // A proxy is asked for a whole URL, which may hold a password.
  const path = withoutQuery(url)
    .split('#')[0]
    .replace(/^(\w+:\/\/)?[^/]*/, '');
  return (path || '/').split('/').map((segment) => segment.split(';')[0]);
}

export function withoutIds(segments: readonly string[]): string[] {
  return segments.map((segment) => (isName(segment) ? segment : ':id'));
}

const families = new Map<string, Family>();

/** Families by method and path, for the paths that were seen lately. */
class Cache {
  private readonly byMethod = new Map<string, Map<string, Family>>();

  get(method: string, path: string): Family | undefined {
    return this.byMethod.get(method)?.get(path);
  }

  set(method: string, path: string, family: Family): Family {
    let byPath = this.byMethod.get(method);
    if (!byPath || byPath.size >= MAX_CACHED_PATHS) {
      // An HTTP/2 client may make up any number of methods.
      if (this.byMethod.size >= MAX_CACHED_PATHS) this.byMethod.clear();
      this.byMethod.set(method, (byPath = new Map()));
    }
    if (path.length <= MAX_PATH) byPath.set(path, family);
    return family;
  }
}

const byPath = new Cache();
const byTemplate = new Cache();
/** A whole segment of digits: the commonest id, and the one that is found quickest. */
const NUMBER = /\/\d+(?=\/|$)/g;

function namedFamily(method: string, path: string, site: () => Site | undefined): Family {
  let name = `${method} ${path.slice(0, MAX_PATH)}`;
  if (families.size >= MAX_NAMES && !families.has(name)) name = `${method} (other paths)`;
  let family = families.get(name);
  if (!family) families.set(name, (family = new Family(name, site())));
  return family;
}

export function routeFamily(method: string, template: string, site: Site | undefined): Family {
  return (
    byTemplate.get(method, template) ??
    byTemplate.set(
      method,
      template,
      namedFamily(method, template, () => site),
    )
  );
}

/** `siteOf` is asked only for a name that is new. */
export function requestFamily<Server>(
  method: string,
  url: string,
  siteOf?: (server: Server | undefined) => Site | undefined,
  server?: Server,
): Family {
  const whole = withoutQuery(url);
  const known = byPath.get(method, whole);
  if (known) return known;
  const path = whole.replace(NUMBER, '/0');
  const name = (): string => withoutIds(segmentsOf(path)).join('/');
  return (
    byPath.get(method, path) ??
    byPath.set(
      method,
      path,
      namedFamily(method, name(), () => siteOf?.(server)),
    )
  );
}
