import { existsSync } from 'node:fs';
import { quoteWords } from './quote-words';

const INTERPRETERS: readonly (readonly [script: RegExp, interpreter: string])[] = [
  [/\.pyw?$/i, process.platform === 'win32' ? 'python' : 'python3'],
  [/\.[cm]?[jt]s$/i, 'node'],
  [/\.sh$/i, 'sh'],
];

/** What to run instead, if a command could not start because it names a script or a local file. */
export function scriptHint([program, ...args]: readonly string[]): string | undefined {
  const interpreter = INTERPRETERS.find(([script]) => script.test(program))?.[1];
  const instead = (...words: string[]): string =>
    `weft record -- ${quoteWords([...words, ...args])}`;
  if (!existsSync(program)) {
    if (!interpreter) return undefined;
    return `there is no such file; give the script's path, and its interpreter: ${instead(interpreter, program)}`;
  }
  if (interpreter) return `a script needs its interpreter: ${instead(interpreter, program)}`;
  return /[\\/]/.test(program)
    ? undefined
    : `it is in this folder, and not on your PATH: ${instead(`./${program}`)}`;
}
