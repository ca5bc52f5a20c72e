/** Windows gives a program one line, not a list of arguments, and only cmd.exe can run a `.cmd` file. */
import { statSync } from 'node:fs';
import { win32 } from 'node:path';
import { UserError } from '../../core/user-error';

const RUNNABLE = /\.(com|exe|bat|cmd)$/i;
const BATCH_FILE = /\.(bat|cmd)$/i;
/** With /s, cmd takes off the outer quotes and leaves all others as they are. */
const SHELL_FLAGS = ['/d', '/s', '/c'];
/** cmd has no escape for % inside quotes, but does not look again at what a variable gave. */
const PERCENT = 'WEFT_PERCENT';

export interface WindowsCommand {
  readonly program: string;
  /** Quoted already. */
  readonly args: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
}

/** A copy of the environment has lost Windows' indifference to case. */
function variable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  return Object.entries(env).find(([key]) => key.toUpperCase() === name)?.[1];
}

const shellOf = (env: NodeJS.ProcessEnv): string => variable(env, 'COMSPEC') ?? 'cmd.exe';

/** The command that has cmd run a line just as it was typed. */
export function inWindowsShell(line: string): string[] {
  return [shellOf(process.env), ...SHELL_FLAGS, line];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch (error) {
    // The alias of a Store app, such as its python.exe, can be run but not looked at.
    return (error as NodeJS.ErrnoException).code === 'EACCES' && /\\WindowsApps\\/i.test(path);
  }
}

/** As cmd searches. A file with no extension, such as the `npm` beside `npm.cmd`, is for other shells. */
function findProgram(name: string, env: NodeJS.ProcessEnv, cwd: string): string | undefined {
  const listed = (variable(env, 'PATHEXT') ?? '.COM;.EXE;.BAT;.CMD').toLowerCase().split(';');
  const names = ['', ...listed]
    .map((ending) => name + ending)
    .filter((each) => RUNNABLE.test(each));
  const path = /[\\/:]/.test(name) ? [] : (variable(env, 'PATH') ?? '').split(';');
  return ['', ...path]
    .flatMap((folder) => names.map((each) => win32.resolve(cwd, folder.replaceAll('"', ''), each)))
    .find(isFile);
}

/** Backslashes count double before a quote. cmd takes `\"` for the end of a quotation, and not `""`. */
function quoted(word: string, innerQuote: '\\"' | '""'): string {
  if (/^[\w./\\:@+-]+$/.test(word)) return word;
  return `"${word.replace(/(\\*)("|$)/g, (_, slashes, quote) => slashes + slashes + (quote && innerQuote))}"`;
}

/** Words as they would be typed on Windows. */
export function quoteForWindows(words: readonly string[]): string {
  return words.map((word) => quoted(word, '""')).join(' ');
}

/** Undefined if there is no such program. */
export function windowsCommand(
  [name, ...args]: readonly string[],
  env: NodeJS.ProcessEnv,
  cwd: string,
): WindowsCommand | undefined {
  const program = findProgram(name, env, cwd);
  if (!program) return undefined;
  if (name === shellOf(env) && args.slice(0, -1).join() === SHELL_FLAGS.join())
    return { program, args: [...SHELL_FLAGS, `"${args.at(-1)}"`] };
  if (!BATCH_FILE.test(program)) return { program, args: args.map((arg) => quoted(arg, '\\"')) };
  if (args.some((arg) => /[\r\n]/.test(arg)))
    throw new UserError(`cannot run ${name}: Windows cannot pass a line break to a .cmd file`);
  const line = quoteForWindows([program, ...args]);
  return {
    program: shellOf(env),
    args: [...SHELL_FLAGS, `"${line.replaceAll('%', `%${PERCENT}%`)}"`],
    env: line.includes('%') ? { [PERCENT]: '%' } : undefined,
  };
}
