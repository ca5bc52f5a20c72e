/** Names requests by method and path. The query is left out, since it holds values. */
import type { Site } from '../code/sites';
import { Family } from '../loop/tasks';

/** Past so many names, ids in paths are folded; past the second figure, whole paths are. */
const MAX_EXACT = 1000;
const MAX_NAMES = 5000;
const MAX_PATH = 200;
const ID = /\/[^/]*\d[^/]*/g;

const byMethod = new Map<string, Map<string, Family>>();
let count = 0;

function pathOf(url: string): string {
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  // A proxy is asked for a whole URL, which may hold a password.
  return path[0] === '/' ? path : path.replace(/^\w+:\/\/[^/]*/, '');
}

export function requestFamily(method: string, url: string, site?: () => Site | undefined): Family {
  let byPath = byMethod.get(method);
  if (!byPath) byMethod.set(method, (byPath = new Map()));
  let path = pathOf(url);
  let family = byPath.get(path);
  if (family) return family;

  path = path.split('#')[0].slice(0, MAX_PATH);
  if (count >= MAX_EXACT) path = path.replace(ID, '/:id');
  if (count >= MAX_NAMES && !byPath.has(path)) path = '(other paths)';
  family = byPath.get(path);
  if (!family) {
    count++;
    byPath.set(path, (family = new Family(`${method} ${path}`, site?.())));
  }
  return family;
}
