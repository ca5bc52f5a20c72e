/** A program started from a window. It has no terminal, so Weft keeps its output and ends it. */
import { execFile, type StdioOptions } from 'node:child_process';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { printable } from '../../core/text/printable';
import { launch, type Launched, type LaunchOptions } from '../capture/launch';
import type { Recording } from '../capture/recording';

const KEPT_CHARACTERS = 20_000;
const PATIENCE_MS = 3000;

export class Program {
  readonly recording: Recording;
  /** How it ended, if that was by itself and badly. */
  failure: string | undefined;
  private printed = '';
  private running = true;
  private ending: Promise<void> | undefined;

  static async start(command: readonly string[], options: LaunchOptions): Promise<Program> {
    // In a process group of its own, so that ending it ends what it started and nothing else.
    const detached = process.platform !== 'win32';
    // Into a pipe, Python would hold back what it prints at once in a terminal.
    const env = { PYTHONUNBUFFERED: '1', ...process.env };
    const stdio: StdioOptions = ['ignore', 'pipe', 'pipe'];
    return new Program(
      await launch(command, { ...options, env, stdio, detached, windowsHide: true }),
    );
  }

  private constructor(private readonly launched: Launched) {
    const { child, exited, recording } = launched;
    this.recording = recording;
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.printed = (this.printed + text).slice(-KEPT_CHARACTERS);
      });
    }
    void exited.then(({ status, signal }) => {
      this.running = false;
      if (this.ending || status === 0) return;
      this.failure = `the program ${signal ? `was killed by ${signal}` : `exited with status ${status}`}`;
    });
  }

  /** The last of its output, as a terminal would leave it but for colours. */
  get output(): string {
    return stripVTControlCharacters(this.printed)
      .split(/\r*\n/)
      .map((line) => line.replace(/^.*\r(?=.)|\r$/gs, '').replace(/[^\t]+/g, printable))
      .join('\n');
  }

  end(): Promise<void> {
    return (this.ending ??= this.terminate());
  }

  private async terminate(): Promise<void> {
    const { exited, child } = this.launched;
    if (this.running) {
      this.signal('SIGTERM');
      // The first process may be a shell that leaves at once, while its children take their time.
      for (let waited = 0; waited < PATIENCE_MS && this.signal(0); waited += 50) await sleep(50);
      this.signal('SIGKILL');
      await Promise.race([exited, sleep(PATIENCE_MS, undefined, { ref: false })]);
    }
    // A daemon that it left behind would hold these open, and Weft with them.
    for (const stream of [child.stdout, child.stderr]) (stream as Socket | null)?.unref();
  }

  /** Returns whether any process of the group was there to get it. */
  private signal(signal: NodeJS.Signals | 0): boolean {
    const { pid } = this.launched.child;
    if (pid === undefined) return false;
    if (process.platform === 'win32') {
      if (signal === 'SIGTERM')
        execFile('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true }, () => {});
      return this.running;
    }
    try {
      return process.kill(-pid, signal);
    } catch {
      return false;
    }
  }
}
