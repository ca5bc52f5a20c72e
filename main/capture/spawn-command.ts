import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import { findPart, WINDOWS_HELPER } from '../native-parts';
import { windowsCommand } from './windows-command';

export interface CommandOptions extends SpawnOptions {
  /** Whether it must go on if Weft is killed, as every child does except on Windows. */
  readonly outlivesWeft?: boolean;
}

/** Starts a command as the user's shell would. On Windows that includes `.cmd` files, such as npm. */
export function spawnCommand(command: readonly string[], options: CommandOptions): ChildProcess {
  const [program, ...args] = command;
  const { env = process.env, cwd = process.cwd() } = options;
  const found = process.platform === 'win32' && windowsCommand(command, env, cwd.toString());
  // For a program that was not found, this gives the usual error.
  if (!found) return spawn(program, args, options);
  const verbatim = { ...options, env: { ...env, ...found.env }, windowsVerbatimArguments: true };
  const helper = findPart(WINDOWS_HELPER);
  const quoted = `"${found.program}"`;
  return options.outlivesWeft && 'path' in helper
    ? spawn(helper.path, ['run', quoted, ...found.args], { ...verbatim, argv0: 'weft' })
    : spawn(found.program, found.args, { ...verbatim, argv0: quoted });
}
