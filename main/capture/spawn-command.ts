import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';

/** Starts a command as the user's shell would. */
export function spawnCommand(
  [program, ...args]: readonly string[],
  options: SpawnOptions,
): ChildProcess {
  return spawn(program, args, options);
}
