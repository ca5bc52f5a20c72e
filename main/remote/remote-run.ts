/** The near side of a Weft command that runs on the far side: it saves the traces that arrive. */
import { Writable } from 'node:stream';
import type { WindowSize } from '../../core/format/window/trace-window';
import { messageOf } from '../../core/user-error';
import type { Exit } from '../capture/launch';
import { TraceOutput } from '../capture/trace-output';
import type { NumberedFiles } from '../capture/triggers/numbered-files';
import { ArrivingTrace } from './arriving-trace';
import { Connection, type ConnectOptions } from './connection';
import { type Frame, FrameType, fromJson, readFrames } from './frames';
import { FROM_RECORDER, Stream } from './protocol';
import type { Remote } from './remote';

/** A far side that has missed this many beats is not waited for once the user has asked it to stop. */
const OVERDUE_BEATS = 4;

export interface RunOptions extends ConnectOptions {
  /** The command line of the far side's Weft. */
  readonly args: readonly string[];
  /** The file for its trace, if it records. */
  readonly output?: string;
  /** The files for the windows that its triggers save. */
  readonly numbered?: NumberedFiles;
  readonly live?: WindowSize;
  /** Called with each line of the far Weft's own. */
  onLine(line: string): void;
  /** Called whenever events have arrived. */
  onEvents?(): void;
}

export interface RunResult {
  /** Undefined if the connection was lost first. */
  readonly exit: Exit | undefined;
  /** Why the trace did not arrive to its end. */
  readonly failure: string | undefined;
}

export class RemoteRun {
  readonly finished: Promise<RunResult>;
  private readonly files = new Map<number, ArrivingTrace>();
  private failure: string | undefined;

  /** An output that cannot be written is refused before anything runs over there. */
  static async start(remote: Remote, options: RunOptions): Promise<RemoteRun> {
    const { output, live } = options;
    const trace =
      output === undefined ? undefined : new ArrivingTrace(new TraceOutput(output), remote, live);
    try {
      return new RemoteRun(await Connection.open(remote, options), trace, options);
    } catch (error) {
      trace?.close(false);
      throw error;
    }
  }

  private constructor(
    readonly connection: Connection,
    readonly trace: ArrivingTrace | undefined,
    private readonly options: RunOptions,
  ) {
    const read = readFrames((frame) => this.receive(frame));
    const write = (bytes: Buffer, _: unknown, done: (error?: Error) => void): void => {
      try {
        read(bytes);
        done();
      } catch (error) {
        this.failure = messageOf(error);
        done(error as Error);
      }
    };
    connection.link.deliver(Stream.Recorder, new Writable({ write }));
    const isWatched = Boolean(options.hasTerminal && process.stdout.isTTY);
    connection.send({ kind: 'run', args: [...options.args], isWatched });
    this.finished = this.finish();
  }

  signal(signal: NodeJS.Signals): void {
    const { link } = this.connection;
    if (link.missedBeats >= OVERDUE_BEATS) link.close('it stopped answering');
    else
      this.connection.send({ kind: 'signal', signal: signal === 'SIGBREAK' ? 'SIGINT' : signal });
  }

  private async finish(): Promise<RunResult> {
    const { connection, trace } = this;
    const ending = await Promise.race([connection.exited, connection.lost]);
    const exit = typeof ending === 'string' ? undefined : ending;
    if (typeof ending === 'string') this.failure ??= ending;
    const cause = this.failure ?? 'the recorder ended without notice';
    const warning = `The trace ends early: ${cause}.`;
    for (const each of [trace, ...this.files.values()]) each?.cutShort(warning);
    await connection.close();
    return { exit, failure: this.failure };
  }

  private receive({ type, stream, payload }: Frame): void {
    if (type === FrameType.Data) {
      this.files.get(stream)?.push(payload);
      if (this.trace?.hasEvents) this.options.onEvents?.();
      return;
    }
    const message = FROM_RECORDER.safeParse(fromJson(payload)).data;
    if (message?.kind === 'say') this.options.onLine(message.line);
    else if (message?.kind === 'open') this.files.set(message.file, this.open(message));
    else if (message?.kind === 'close') {
      this.files.get(message.file)?.close(message.keep);
      this.files.delete(message.file);
    }
  }

  /** The far side does not get to choose which files are written here. */
  private open({ path, isNumbered }: { path: string; isNumbered?: boolean }): ArrivingTrace {
    const { numbered, onLine } = this.options;
    if (isNumbered && numbered) {
      const output = numbered.open();
      onLine(`a window is arriving in ${output.path}`);
      return new ArrivingTrace(output, this.connection.remote);
    }
    if (this.trace && !isNumbered && path === this.options.output) return this.trace;
    throw new Error(`the far side sent ${path}, which was not asked for`);
  }
}
