/**
 * Starts the command that gives the pipe. Ctrl+C goes to every process in the terminal's foreground,
 * and must not end this one: the signal and the rest of the trace have yet to pass through it.
 */
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { basename } from 'node:path';
import { spawnCommand } from '../capture/spawn-command';
import { commandFor, type Remote } from './remote';

/** Programs that ask for a password on the terminal, and so have to stay on it. */
const PROMPTS = /^(ssh|sudo|doas|su|tsh|gcloud)(\.exe)?$/i;
const IGNORING_SIGNALS = ['-c', `trap '' INT QUIT HUP TERM USR1 USR2; exec "$@"`, 'sh'];
const STAYS_PUT = process.platform === 'win32' ? { windowsHide: true } : { detached: true };

/** An ssh that joins a shared connection asks nothing, and heeds even the signals that are ignored. */
function sharesConnection(host: string): boolean {
  return spawnSync('ssh', ['-O', 'check', '--', host], { stdio: 'ignore' }).status === 0;
}

export interface Transport {
  readonly program: string;
  readonly child: ChildProcessWithoutNullStreams;
}

export function startTransport(remote: Remote, hasTerminal: boolean): Transport {
  const isWindows = process.platform === 'win32';
  // On Windows no process of a console can be kept from its Ctrl+C.
  const mayPrompt = hasTerminal && !(isWindows && remote.ssh !== undefined);
  const command = commandFor(remote, mayPrompt);
  const program = basename(command[0]);
  const prompts =
    mayPrompt && PROMPTS.test(program) && !(remote.ssh && sharesConnection(remote.ssh));
  const child =
    prompts && !isWindows
      ? spawn('/bin/sh', [...IGNORING_SIGNALS, ...command])
      : spawnCommand(command, prompts ? {} : STAYS_PUT);
  return { program, child: child as ChildProcessWithoutNullStreams };
}
