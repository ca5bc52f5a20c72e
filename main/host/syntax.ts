/** Finds the comments, strings and keywords of source code. It gives places, and never markup. */
import { runInNewContext } from 'node:vm';
import Prism from 'prismjs';
import 'prismjs/components/prism-c.js';
import 'prismjs/components/prism-cpp.js';
import 'prismjs/components/prism-python.js';
import 'prismjs/components/prism-typescript.js';
import type { SourceToken } from '../../renderer/host';

/** A file goes by its name or, failing that, by its first line. */
const LANGUAGES: readonly (readonly [language: string, name: RegExp, start?: RegExp])[] = [
  ['python', /\.py[iwx]?$/i, /^#!.*\bpython/],
  ['javascript', /\.[cm]?jsx?$/i, /^#!.*\bnode/],
  ['typescript', /\.[cm]?tsx?$/i],
  ['cpp', /\.(c|cc|cpp|cxx|cu|h|hpp)$/i],
];

/** By Prism's type of token. One of any other type has the colour of the token around it. */
const KINDS: Readonly<Record<string, SourceToken['kind'] | null>> = {
  comment: 'comment',
  hashbang: 'comment',
  string: 'string',
  'string-interpolation': 'string',
  'string-property': 'string',
  'template-string': 'string',
  'triple-quoted-string': 'string',
  regex: 'string',
  char: 'string',
  interpolation: null,
  keyword: 'keyword',
  boolean: 'number',
  number: 'number',
  function: 'function',
  'class-name': 'function',
  decorator: 'function',
};

/** Colours are not worth a wait, and a pattern can take very long over a file made to that end. */
const MAX_LENGTH = 300_000;
const MAX_MS = 2000;

function tokenize(path: string, text: string): Prism.TokenStream {
  const [language] =
    LANGUAGES.find(([, name]) => name.test(path)) ??
    LANGUAGES.find(([, , start]) => start?.test(text.slice(0, 200))) ??
    [];
  if (!language || text.length > MAX_LENGTH) return [];
  const run = (): Prism.TokenStream => Prism.tokenize(text, Prism.languages[language]);
  try {
    // Only for its time limit, which interrupts even a regular expression.
    return runInNewContext('run()', { run }, { timeout: MAX_MS });
  } catch {
    return [];
  }
}

/** The tokens of each line. It takes all of a file, since a line may lie within a long string. */
export function tokensByLine(path: string, lines: readonly string[]): SourceToken[][] {
  const found: SourceToken[][] = [];
  let [line, column] = [0, 0];
  const visit = (stream: Prism.TokenStream, kind: SourceToken['kind'] | null): void => {
    if (Array.isArray(stream)) return stream.forEach((each) => visit(each, kind));
    if (typeof stream !== 'string')
      return visit(stream.content, stream.type in KINDS ? KINDS[stream.type] : kind);
    stream.split('\n').forEach(({ length }, at) => {
      if (at > 0) [line, column] = [line + 1, 0];
      const tokens = (found[line] ??= []);
      if (kind && length > 0) tokens.push({ from: column, to: column + length, kind });
      column += length;
    });
  };
  visit(tokenize(path, lines.join('\n')), null);
  return found;
}
