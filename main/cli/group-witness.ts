import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';

type Shell = ChildProcessByStdio<Writable, Readable, null>;

const ANSWER = '.';
/** A shell that has no core for a while takes two like signals for one. Weft gets both by then. */
const MERGED_MS = 100;

/** Names each signal that it gets, and answers each line. A signal also makes `read` fail. */
function witnessScript(signals: readonly NodeJS.Signals[]): string {
  const traps = signals.map((signal) => `trap 'echo ${signal}; woken=1' ${signal.slice(3)};`);
  return `${traps.join(' ')}
    while woken=; if read -r line; then echo ${ANSWER}; else [ -n "$woken" ]; fi; do :; done`;
}

/**
 * Tells a signal sent to Weft alone from one sent to its whole process group, as Ctrl+C is. Node
 * does not say who sent a signal, so a small shell stands in the group and says what it gets.
 */
export class GroupWitness {
  private shell: Shell;
  private readonly seen: string[] = [];
  private readonly questions: (() => void)[] = [];
  private readonly lastConfirmed = new Map<string, number>();
  private gone = false;

  constructor(private readonly signals: readonly NodeJS.Signals[]) {
    this.shell = this.start();
  }

  private start(): Shell {
    const shell = spawn('/bin/sh', ['-c', witnessScript(this.signals)], {
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    const leave = (): void => {
      this.gone = true;
      for (const answer of this.questions.splice(0)) answer();
    };
    shell.stdin.on('error', () => {});
    shell.on('error', leave).on('close', (_status, signal) => {
      if (!signal || !this.signals.includes(signal) || this.gone) return leave();
      // It had not set its traps yet. Its death tells as much as they would have.
      this.seen.push(signal);
      this.shell = this.start();
      this.shell.stdin.write('\n'.repeat(this.questions.length));
    });
    createInterface(shell.stdout).on('line', (line) => {
      if (line === ANSWER) this.questions.shift()?.();
      else this.seen.push(line);
    });
    return shell;
  }

  /** Whether the group got the signal that Weft has just got. */
  async alsoGot(signal: NodeJS.Signals): Promise<boolean> {
    const askedAt = performance.now();
    if (!this.gone) {
      // The shell runs its traps before it answers.
      const answered = new Promise<void>((resolve) => this.questions.push(resolve));
      this.shell.stdin.write('\n');
      await answered;
    }
    // Without a witness, as in an image with no shell, only Ctrl+C is likely to have gone to everyone.
    if (this.gone) return signal === 'SIGINT';
    const at = this.seen.indexOf(signal);
    if (at < 0) return askedAt < (this.lastConfirmed.get(signal) ?? -Infinity) + MERGED_MS;
    this.seen.splice(at, 1);
    this.lastConfirmed.set(signal, performance.now());
    return true;
  }

  dismiss(): void {
    this.gone = true;
    this.shell.stdin.end();
  }
}
