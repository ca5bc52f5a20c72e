/** Names that only the user's source text has: of the function called at a place, or its object. */
import { readFileSync, statSync } from 'node:fs';
import { chores } from '../lifetime';
import { unobserved } from '../unobserved';
import { Author, type Place, placeAt, type Site, siteOf } from './sites';
import { originalPosition } from './source-maps';

/** Reading a larger file would itself block the loop for a noticeable time. */
const MAX_FILE_BYTES = 4 << 20;
const MAX_LOOK_BACK = 2000;
const MAX_PARTS = 3;
const UNTELLING = /^(then|catch|finally|this|await|return)$/;

// Taken now, because the program may replace them with mocks.
const files = { readFileSync, statSync };
const sources = new Map<string, string>();
chores.push(() => sources.clear());

function sourceText(file: string): string {
  let source = sources.get(file);
  if (source === undefined) {
    const stats = files.statSync(file);
    source = stats.isFile() && stats.size < MAX_FILE_BYTES ? files.readFileSync(file, 'utf8') : '';
    sources.set(file, source);
  }
  return source;
}

/** The text on either side of a place. */
function textAround({ script, line, column }: Place): [before: string, after: string] {
  try {
    const at = originalPosition(script, line, column);
    const source = unobserved(() => sourceText(at.file));
    let offset = 0;
    for (let row = 1; row < at.line; row++) offset = source.indexOf('\n', offset) + 1 || Infinity;
    offset += at.column - 1;
    return [
      source.slice(Math.max(0, offset - MAX_LOOK_BACK), offset),
      source.slice(offset, offset + 200),
    ];
  } catch {
    // The code came from no file, or the file has gone.
    return ['', ''];
  }
}

/** Takes the arguments off text that ends in a call. Returns nothing if they cannot be told. */
function withoutArguments(text: string): string {
  let depth = 0;
  let quote = '';
  for (let at = text.length - 1; at >= 0; at--) {
    const character = text[at];
    if (quote) quote = character === quote && text[at - 1] !== '\\' ? '' : quote;
    else if ('\'"`'.includes(character)) quote = character;
    else if (character === ')') depth++;
    else if (character === '(' && --depth === 0) return text.slice(0, at);
  }
  return '';
}

/**
 * The callee, as written, of the call that V8 places between `before` and `after`, which is at its
 * last name: `db('users').where(id).` and `first()` give `db.where.first`. It has only identifiers.
 */
export function calleeBetween(before: string, after: string): string | undefined {
  if (/\bfor\s+await\s*\([^)]*$/.test(before.slice(-200))) return 'for await';
  // A call of a method that is named like a keyword, as `catch` is, is placed at its parenthesis.
  const keyword = after.startsWith('(') && /\.(\w+)$/.exec(before.slice(-40))?.[1];
  if (keyword) return calleeBetween(before.slice(0, -keyword.length), keyword + after);
  // The frame of a suspended function is placed at its `await`.
  if (/^await\s/.test(after)) return calleeBetween('', after.slice(5).trimStart());
  const [, isNew, last] = /^(new\s+)?([\w$#.]+)\s*(?:<[^()]*>)?(?:\?\.)?[(`]/.exec(after) ?? [];
  if (!last) return undefined;
  if (isNew) return `new ${last}`;
  const parts = last.split('.');
  let rest = before.trimEnd();
  while (/[^.]\.$/.test(rest.slice(-2))) {
    rest = rest.slice(0, /[?!]\.$/.test(rest.slice(-2)) ? -2 : -1).trimEnd();
    if (rest.endsWith(')')) rest = withoutArguments(rest);
    const part = /[a-z_$#][\w$]*$/i.exec(rest.slice(-80))?.[0];
    if (!part) break;
    parts.unshift(part);
    rest = rest.slice(0, -part.length).trimEnd();
  }
  // V8 places the `await` of `a ? b() : c()` at the last call, whichever was made.
  if (/\bawait\s*\([^;]*\)\s*(:|\?\?|\|\|)$/.test(rest.slice(-200))) return undefined;
  const telling = parts.filter((part) => !UNTELLING.test(part));
  if (telling.length > MAX_PARTS) telling.splice(1, telling.length - MAX_PARTS);
  return telling.join('.') || undefined;
}

/**
 * The call that a function is written in as an argument: its callee, and how many lines before the
 * function that is. `before` is the source up to where V8 places the function.
 */
export function callAround(before: string): [callee: string, linesBack: number] | undefined {
  if (!/[(,]\s*(async\s*)?(function\s*[\w$]*\s*)?$/.test(before.slice(-200))) return undefined;
  const call = withoutArguments(`${before})`);
  const last = /[\w$#]+$/.exec(call.slice(-80))?.[0];
  const callee = last && calleeBetween(call.slice(0, -last.length), `${last}(`);
  return callee ? [callee, before.slice(call.length).split('\n').length - 1] : undefined;
}

/** The call that the user's function which starts at `start` was handed to, as a wait's stack has it. */
export function siteOfCallAround(start: Place): Site {
  const [callee, linesBack = 0] = callAround(textAround(start)[0]) ?? [];
  // Lines can be counted back only in a file that is its own source.
  const isMapped = originalPosition(start.script, start.line, start.column).line !== start.line;
  const line = start.line - (isMapped ? 0 : linesBack);
  const site = siteOf(line === start.line ? start : placeAt(start.name, start.script, line, 1));
  return callee ? siteOf(placeAt(callee, '', 0, 0), site) : site;
}

const callees = new WeakMap<Place, string | undefined>();

/** The call that the user's source makes at `place`, such as `pool.connect`. */
export function calleeAt(place: Place): string | undefined {
  if (place.author !== Author.User) return undefined;
  if (!callees.has(place)) callees.set(place, calleeBetween(...textAround(place)));
  return callees.get(place);
}

/** What the user's source calls the object that it is using at `site`: `queue` in `queue.add()`. */
export function variableAt(site: Site | undefined): string | undefined {
  const parts = site && calleeAt(site.own)?.split('.');
  return parts?.at(-2) ?? (parts?.[0].startsWith('new ') ? undefined : parts?.[0]);
}
