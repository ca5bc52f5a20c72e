import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RECORD_BYTES, OPTIONS_FILE, POLL_MS, type SessionOptions } from '../../core/format/ring';
import type { Nanoseconds } from '../../core/format/trace-event';
import { TraceWriter } from '../../core/format/trace-writer';
import type { Milliseconds } from '../../core/model/model';
import { formatDuration } from '../../core/text/units';
import { UserError } from '../../core/user-error';
import { cacheFolder } from '../user-cache';
import { isAlive } from './is-alive';
import { RingCollector } from './ring-collector';
import { makeSessionFolder, removeSessionFile, type SessionFolder } from './session-folder';
import { TraceSink, type SinkOptions } from './trace-sink';
import { StallTrigger } from './triggers/stall-trigger';
import { type SaveOptions, WindowSaver } from './triggers/window-saver';

export const DEFAULT_BUFFER_MB = 16;
const FLUSH_EVERY_POLLS = 5;
/** How long agents get to take their hooks out and say goodbye. */
const STOP_PATIENCE_MS = 2000;

export interface RecordingOptions extends SinkOptions {
  /** What is being recorded, such as `python3 app.py`. */
  readonly title: string;
  readonly level?: SessionOptions['level'];
  readonly findsAwaits?: SessionOptions['findsAwaits'];
  /** The size of each agent's ring. */
  readonly bufferMb?: number;
  /** Stop this long after the first agent appears. */
  readonly durationSeconds?: number;
  /** Stop soon after the first stall longer than this. */
  readonly stallMs?: Milliseconds;
  /** With `lastSeconds`: when to save the window to a numbered file, and go on. */
  readonly saves?: SaveOptions;
  /** For a target that cannot see or enter the usual session folder. */
  readonly makeFolder?: (options: SessionOptions) => SessionFolder;
  /** For a target whose ids are not ours, as in a container. */
  readonly isAlive?: (pid: number) => boolean;
}

export interface RecordingResult {
  /** Undefined where no agent ever appeared, so that nothing was saved. */
  readonly path: string | undefined;
  /** Where an earlier trace of the same name went. */
  readonly earlier: string | undefined;
  readonly durationMs: Milliseconds;
  readonly eventCount: number;
  readonly droppedEvents: number;
  /** Why the file could not be written to its end. */
  readonly failure: string | undefined;
  /** The stall that ended the recording, in words. */
  readonly stall: string | undefined;
}

/** What ended the program. Only its parent can know. */
type EndingSignal = NodeJS.Signals | 'unknown' | null;

/**
 * One recording, of however many agents come to its folder. It installs no signal handler and
 * never exits the process, so that the command line and the app can both use it.
 */
export class Recording {
  /** Resolves once the file is finished, whatever stopped the recording. */
  readonly saved: Promise<RecordingResult>;
  private readonly origin = Number(process.hrtime.bigint());
  private readonly session: SessionFolder;
  private readonly sessionOptions: SessionOptions;
  /** Every folder in use, with whether it may go once its agents have. */
  private readonly folders = new Map<SessionFolder, { isRetired: boolean }>();
  private readonly sink: TraceSink;
  private readonly writer: TraceWriter;
  private readonly collector: RingCollector;
  private readonly trigger: StallTrigger | undefined;
  private readonly saver: WindowSaver | undefined;
  private readonly warnings: string[] = [];
  private stopAt: Nanoseconds = Infinity;
  private stopping = false;
  /** Ends the pause between two polls. */
  private wake = (): void => {};
  private signal: EndingSignal = null;

  /** Throws a `UserError`, and leaves nothing behind, if the trace could not be saved. */
  constructor(private readonly options: RecordingOptions) {
    const { title, output, level = 'full', bufferMb = DEFAULT_BUFFER_MB, stallMs, saves } = options;
    const ringRecords =
      2 ** Math.max(8, Math.round(Math.log2((bufferMb * 2 ** 20) / RECORD_BYTES)));
    const start = { title, originNs: this.origin, wallMs: Date.now(), fromNs: 0 };
    // A target that needs a folder made for it may be another user's, or see other files.
    const codeCache = options.makeFolder ? undefined : cacheFolder();
    this.sessionOptions = { level, ringRecords, findsAwaits: options.findsAwaits, codeCache };
    this.session = (options.makeFolder ?? makeSessionFolder)(this.sessionOptions);
    try {
      this.sink = new TraceSink(start, options);
    } catch (error) {
      this.session.remove();
      throw error;
    }
    this.writer = new TraceWriter(start, (bytes) => this.sink.write(bytes, this.now));
    this.trigger =
      stallMs === undefined ? undefined : new StallTrigger(stallMs, options.lastSeconds);
    const { flight: window } = this.sink;
    if (window && saves) {
      this.saver = new WindowSaver(
        { title, output, window, warnings: () => this.allWarnings },
        saves,
      );
    }
    this.collector = new RingCollector({
      origin: this.origin,
      writer: this.writer,
      filters: [this.trigger?.watch ?? [], this.saver?.filters ?? []].flat(),
      isAlive: options.isAlive ?? isAlive,
    });
    this.addFolder(() => this.session);
    this.saved = this.run();
  }

  /** Where agents put their rings. */
  get folder(): string {
    return this.session.path;
  }

  /** Adds a folder for an agent that cannot use the first one. It is removed at the end. */
  addFolder<Folder extends SessionFolder>(make: (options: SessionOptions) => Folder): Folder {
    if (this.stopping) throw new UserError('the recording has stopped');
    const folder = make(this.sessionOptions);
    this.folders.set(folder, { isRetired: false });
    this.collector.watch(folder.path);
    return folder;
  }

  /** Has a folder removed sooner: as soon as no agent writes to it. */
  retireFolder(folder: SessionFolder): void {
    if (this.folders.has(folder)) this.folders.set(folder, { isRetired: true });
  }

  /** Whether an agent has come to a folder. */
  hasAgentIn(folder: SessionFolder): boolean {
    return this.collector.hasHadRing(folder.path);
  }

  /** How many agents have come so far. */
  get agentCount(): number {
    return this.collector.streamCount;
  }

  /** The processes whose agents are at work now. */
  get pids(): number[] {
    return this.collector.pids;
  }

  /** Whether a process has had an agent, now or earlier. */
  hasRecorded(pid: number): boolean {
    return this.collector.seenPids.has(pid);
  }

  /** The latest stretch as a `.weft` file. It needs the `live` or the `lastSeconds` option. */
  window(): Uint8Array<ArrayBuffer> {
    this.collector.flush();
    return this.sink.snapshot();
  }

  /** Looks at once for agents that have come or gone, without waiting for the next poll. */
  catchUp(): void {
    if (!this.stopping) this.collector.collect(this.now);
  }

  /** Adds a sentence to the trace's warnings. */
  warn(sentence: string): void {
    this.warnings.push(sentence);
  }

  /** Asks the agents to leave, and finishes the file. */
  stop(signal: EndingSignal = null): Promise<RecordingResult> {
    if (!this.stopping) this.signal = signal;
    this.stopping = true;
    this.wake();
    return this.saved;
  }

  private get now(): Nanoseconds {
    return Number(process.hrtime.bigint()) - this.origin;
  }

  private get allWarnings(): string[] {
    const kept = formatDuration((this.options.lastSeconds ?? 0) * 1000);
    const tooBusy = `The program was too busy for ${kept} of it to fit in memory, so less was kept.`;
    return [
      ...this.collector.warnings,
      ...this.warnings,
      ...(this.sink.overflowed ? [tooBusy] : []),
    ];
  }

  private get wasKilled(): boolean {
    return this.signal !== null && this.collector.someVanished;
  }

  private async run(): Promise<RecordingResult> {
    const { collector, sink, trigger } = this;
    const { durationSeconds = Infinity } = this.options;
    for (let poll = 1; !this.stopping && !sink.failure && this.now < this.stopAt; poll++) {
      await this.pause();
      const { now } = this;
      collector.collect(now);
      this.removeRetiredFolders();
      if (poll % FLUSH_EVERY_POLLS === 0) {
        collector.flush();
        this.saver?.poll(now, collector.pids);
      }
      if (collector.streamCount > 0)
        this.stopAt = Math.min(this.stopAt, now + durationSeconds * 1e9);
      this.stopAt = Math.min(this.stopAt, trigger?.stopAt(now) ?? Infinity);
    }
    this.stopping = true;
    await this.dismissAgents();
    this.noteEnding();
    await this.saver?.close();
    return this.finish();
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, POLL_MS);
      this.wake = () => (clearTimeout(timer), resolve());
    });
  }

  private removeRetiredFolders(): void {
    for (const [folder, { isRetired }] of this.folders) {
      if (!isRetired || this.collector.isReading(folder.path)) continue;
      this.collector.unwatch(folder.path);
      this.folders.delete(folder);
      folder.remove();
    }
  }

  private async dismissAgents(): Promise<void> {
    const { collector } = this;
    for (const { path } of this.folders.keys()) removeSessionFile(join(path, OPTIONS_FILE));
    for (let waited = 0; ; waited += POLL_MS) {
      collector.collect(this.now);
      collector.askToStop();
      if (collector.pids.length === 0 || waited >= STOP_PATIENCE_MS) break;
      await sleep(POLL_MS);
    }
    collector.closeAll();
    for (const folder of this.folders.keys()) folder.remove();
  }

  private noteEnding(): void {
    const how =
      this.signal === 'unknown'
        ? 'ended without notice, as when it is killed'
        : `was killed by ${this.signal}`;
    if (this.wasKilled) this.warn(`The program ${how}; the trace ends there.`);
  }

  private finish(): RecordingResult {
    const { collector, sink, trigger } = this;
    const complete = !this.wasKilled && collector.warnings.length === 0;
    this.writer.end({ complete, warnings: this.allWarnings });
    const path = sink.close(collector.streamCount > 0);
    return {
      path,
      earlier: path && sink.earlier,
      durationMs: Math.min(collector.endedAt / 1e6, (this.options.lastSeconds ?? Infinity) * 1000),
      eventCount: collector.eventCount,
      droppedEvents: collector.droppedEvents,
      failure: sink.failure,
      stall: trigger?.stall,
    };
  }
}
