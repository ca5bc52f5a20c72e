import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import type { Exit } from '../capture/launch';
import { GroupWitness } from './group-witness';

export const RELAYED = (
  ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGBREAK'] as const
).filter((signal) => signal in constants.signals);

/**
 * Keeps Weft alive through the signals that are meant for the target, and passes on those that did
 * not reach it too. Returns the function that ends this.
 */
export function relaySignals(target: Promise<ChildProcess | undefined>): () => void {
  // Windows sends these to every process of the console, and Node can pass one on only by killing.
  const witness = process.platform === 'win32' ? undefined : new GroupWitness(RELAYED);
  const relay = async (signal: NodeJS.Signals): Promise<void> => {
    if (witness && !(await witness.alsoGot(signal))) (await target)?.kill(signal);
  };
  for (const signal of RELAYED) process.on(signal, relay);
  return () => {
    for (const signal of RELAYED) process.off(signal, relay);
    witness?.dismiss();
  };
}

/** Ends Weft the way that the target ended. */
export function exitLike({ status, signal }: Exit): void {
  process.exitCode = signal ? 128 + constants.signals[signal] : (status ?? 0);
  if (!signal || process.platform === 'win32') return;
  if (signal !== 'SIGKILL') {
    // Node ignores or handles some signals. Removing the last listener restores the default.
    process.on(signal, () => {}).removeAllListeners(signal);
  }
  process.kill(process.pid, signal);
}
