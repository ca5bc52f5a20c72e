import { type ChildProcess, spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { Exit } from '../capture/launch';

const RELAYED = (['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'] as const).filter(
  (signal) => signal in constants.signals,
);

/**
 * Tells a signal sent to Weft alone from one sent to its whole process group, as Ctrl+C is. Node
 * does not say who sent a signal, so a `cat` stands in the group: if it still echoes, it got none.
 */
class GroupWitness {
  private cat = this.start();

  wasSignalled(): Promise<boolean> {
    const { cat } = this;
    return new Promise((resolve) => {
      const gone = (): void => {
        if (this.cat === cat) this.cat = this.start();
        resolve(true);
      };
      if (cat.signalCode) return gone();
      // Without a cat, as on Windows, Ctrl+C is by far the likeliest sender.
      if (cat.pid === undefined) return resolve(true);
      cat.once('exit', gone);
      cat.stdout?.once('data', () => {
        cat.off('exit', gone);
        resolve(false);
      });
      cat.stdin?.write('?');
    });
  }

  dismiss(): void {
    this.cat.removeAllListeners('exit').stdin?.end();
  }

  private start(): ChildProcess {
    // The limit keeps Ctrl+\ from leaving a core file of the cat.
    const cat = spawn('/bin/sh', ['-c', 'ulimit -c 0; exec /bin/cat'], {
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    // Both are seen as a missing pid or an exit.
    cat.on('error', () => {});
    cat.stdin?.on('error', () => {});
    return cat;
  }
}

/**
 * Keeps Weft alive through the signals that are meant for the target, and passes on those that did
 * not reach it too. Returns the function that ends this.
 */
export function relaySignals(target: Promise<ChildProcess | undefined>): () => void {
  const witness = new GroupWitness();
  const relay = async (signal: NodeJS.Signals): Promise<void> => {
    if (!(await witness.wasSignalled())) (await target)?.kill(signal);
  };
  for (const signal of RELAYED) process.on(signal, relay);
  return () => {
    for (const signal of RELAYED) process.off(signal, relay);
    witness.dismiss();
  };
}

/** Ends Weft the way that the target ended. */
export function exitLike({ status, signal }: Exit): void {
  process.exitCode = signal ? 128 + constants.signals[signal] : (status ?? 0);
  if (!signal) return;
  if (signal !== 'SIGKILL') {
    // Node ignores or handles some signals. Removing the last listener restores the default.
    process.on(signal, () => {}).removeAllListeners(signal);
  }
  process.kill(process.pid, signal);
}
