import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Exit } from '../../capture/launch';
import type { Link } from '../link';
import { Stream } from '../protocol';
import { realPipes } from './real-pipes';
import { CHANNEL_DESCRIPTOR, RELAYED_VARIABLE } from './recorder-channel';

/** A terminal sends these to the whole process group. */
const FROM_TERMINAL = ['SIGINT', 'SIGQUIT', 'SIGHUP'];
/** How far the network may fall behind the trace before the recorder has to wait for it. */
const TRACE_BACKLOG_BYTES = 64 << 20;
const DRAIN_MS = 100;

interface Request {
  readonly args: readonly string[];
  readonly isWatched: boolean;
  readonly rescuePath: string;
}

/** Waits for what is left in a pipe, though not for a daemon that has inherited its other end. */
async function drain(readable: Readable): Promise<void> {
  const closed = new Promise((resolve) => readable.once('close', resolve));
  for (let idleLooks = 0; !readable.destroyed && idleLooks < 2;) {
    await Promise.race([closed, sleep(DRAIN_MS)]);
    idleLooks = readable.isPaused() ? 0 : idleLooks + 1;
  }
}

/** A Weft command that runs here for a user on the near side. */
export class RelayedCommand {
  /** Resolves once it has ended, and all that it wrote has been sent. */
  readonly finished: Promise<Exit>;
  /** Whether it starts a program of the user's. */
  readonly launches: boolean;
  private readonly child: ChildProcess;
  private readonly channel: Readable;

  constructor(link: Link, { args, isWatched, rescuePath }: Request) {
    this.launches = args[0] === 'record';
    const pipes = realPipes(2);
    // Into a pipe, Python would hold back what it prints at once in a terminal.
    const unbuffered = isWatched ? { PYTHONUNBUFFERED: '1' } : {};
    const child = spawn(process.execPath, [process.argv[1], ...args], {
      detached: true,
      env: { ...unbuffered, ...process.env, [RELAYED_VARIABLE]: rescuePath },
      stdio: ['pipe', pipes[0]?.writer ?? 'pipe', pipes[1]?.writer ?? 'pipe', 'pipe'],
    });
    for (const { writer } of pipes) closeSync(writer);
    const [output, errors] = [1, 2].map((n) => pipes[n - 1]?.reader ?? child.stdio[n]);
    this.child = child;
    this.channel = child.stdio[CHANNEL_DESCRIPTOR] as Readable;
    if (child.stdin) link.deliver(Stream.Input, child.stdin);
    link.forward(Stream.Output, output);
    link.forward(Stream.Errors, errors);
    link.forward(Stream.Recorder, this.channel, TRACE_BACKLOG_BYTES);
    this.finished = new Promise<Exit>((resolve, reject) => {
      child.once('error', reject).once('exit', (status, signal) =>
        // The near side may not know the signal, and then ends with the status that a shell gives.
        resolve({ status: signal ? 128 + constants.signals[signal] : status, signal }),
      );
    }).then(async (exit) => {
      await Promise.all([output, errors, this.channel].map(drain));
      return exit;
    });
  }

  signal(signal: NodeJS.Signals): void {
    const { pid, exitCode, signalCode } = this.child;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    if (FROM_TERMINAL.includes(signal) && process.platform !== 'win32') process.kill(-pid, signal);
    else this.child.kill(signal);
  }

  /** Does what the closing of a terminal does. An attached Weft then detaches. */
  hangUp(): void {
    this.channel.destroy();
    this.signal('SIGHUP');
  }
}
