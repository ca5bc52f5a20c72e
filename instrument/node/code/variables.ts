import { readFileSync } from 'node:fs';
import { unobserved } from '../unobserved';
import { Author, type Site } from './sites';
import { originalPosition } from './source-maps';

// Taken now, because the program may replace it with a mock.
const read = readFileSync;
const names = new WeakMap<object, string | undefined>();

function readName({ own: { script, line, column } }: Site): string | undefined {
  try {
    const at = originalPosition(script, line, column);
    const code = unobserved(() => read(at.file, 'utf8')).split('\n', at.line)[at.line - 1];
    // V8 places `queue.add(job)` at `add`, and `limit(job)` at `limit`.
    const before = code.slice(Math.max(0, at.column - 80), at.column - 1);
    if (before.endsWith('.')) return /([\w$#]+)\??\.$/.exec(before)?.[1];
    return /^([\w$]+)\(/.exec(code.slice(at.column - 1))?.[1];
  } catch {
    // The code came from no file, or the file has changed.
    return undefined;
  }
}

/** What the user's source calls the object that it is using at `site`. */
export function variableAt(site: Site | undefined): string | undefined {
  if (site?.own.author !== Author.User) return undefined;
  if (!names.has(site.own)) names.set(site.own, readName(site));
  return names.get(site.own);
}
