/** Turns what the user typed in the Record dialog into a command and a folder. */
import { stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { UserError } from '../../core/user-error';
import { inWindowsShell } from '../capture/windows-command';

/** Anything that a shell would treat specially: quotes, variables, patterns, pipes, `NAME=value`. */
const SHELL_SYNTAX = /["'`$%~*?[\]{}()<>|&;#\n]|\\\s|^\w+=/;

/** Plain words run directly, so that a missing program gets a clear refusal. */
export function commandOf(commandLine: string): string[] {
  const line = commandLine.trim();
  if (!line) throw new UserError('type a command, such as node app.js or python3 app.py');
  if (process.platform === 'win32') return inWindowsShell(line);
  return SHELL_SYNTAX.test(line) ? ['/bin/sh', '-c', line] : line.split(/\s+/);
}

export async function folderOf(typed: string): Promise<string> {
  const folder = resolve(typed.trim().replace(/^~(?=$|\/)/, homedir));
  const stats = await stat(folder).catch(() => undefined);
  if (!stats?.isDirectory()) throw new UserError(`there is no folder ${folder}`);
  return folder;
}
