import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

const ANSWER = '.';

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
  private readonly shell;
  private readonly seen: string[] = [];
  private readonly questions: (() => void)[] = [];
  private gone = false;

  constructor(signals: readonly NodeJS.Signals[]) {
    this.shell = spawn('/bin/sh', ['-c', witnessScript(signals)], {
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    const leave = (): void => {
      this.gone = true;
      for (const answer of this.questions.splice(0)) answer();
    };
    this.shell.on('error', leave).on('exit', leave).stdin.on('error', leave);
    createInterface(this.shell.stdout).on('line', (line) => {
      if (line === ANSWER) this.questions.shift()?.();
      else this.seen.push(line);
    });
  }

  /** Whether the group got the signal that Weft has just got. */
  async alsoGot(signal: NodeJS.Signals): Promise<boolean> {
    if (!this.gone) {
      // The shell runs its traps before it answers.
      const answered = new Promise<void>((resolve) => this.questions.push(resolve));
      this.shell.stdin.write('\n');
      await answered;
    }
    // Without a witness, as in an image with no shell, only Ctrl+C is likely to have gone to everyone.
    if (this.gone) return signal === 'SIGINT';
    const at = this.seen.indexOf(signal);
    if (at >= 0) this.seen.splice(at, 1);
    return at >= 0;
  }

  dismiss(): void {
    this.shell.stdin.end();
  }
}
