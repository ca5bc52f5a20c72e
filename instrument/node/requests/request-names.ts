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
const byMethod = new Map<string, Map<string, Family>>();

/** `site` is asked only for a name that is new. */
export function namedFamily(method: string, path: string, site?: () => Site | undefined): Family {
  let name = `${method} ${path.slice(0, MAX_PATH)}`;
  if (families.size >= MAX_NAMES && !families.has(name)) name = `${method} (other paths)`;
  let family = families.get(name);
  if (!family) families.set(name, (family = new Family(name, site?.())));
  return family;
}

export function requestFamily(method: string, url: string, site?: () => Site | undefined): Family {
  let byPath = byMethod.get(method);
  if (!byPath || byPath.size >= MAX_CACHED_PATHS) {
    // An HTTP/2 client may make up any number of methods.
    if (byMethod.size >= MAX_CACHED_PATHS) byMethod.clear();
    byMethod.set(method, (byPath = new Map()));
  }
  const path = withoutQuery(url);
  let family = byPath.get(path);
  if (!family) {
    family = namedFamily(method, withoutIds(segmentsOf(path)).join('/'), site);
    if (path.length <= MAX_PATH) byPath.set(path, family);
  }
  return family;
}
