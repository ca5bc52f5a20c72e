import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Nanoseconds } from '../../../core/format/trace-event';
import type { TraceWindow } from '../../../core/format/window/trace-window';
import type { Milliseconds } from '../../../core/model/model';
import { formatDuration } from '../../../core/text/units';
import { systemReason } from '../../file-error';
import { recorderChannel } from '../../remote/far/recorder-channel';
import type { FilterFactory } from '../agent-stream';
import type { Output } from '../trace-output';
import { Limit, watching } from './limit';
import { NumberedFiles } from './numbered-files';
import { RequestWatch } from './request-watch';
import { type Answer, SaveRequests } from './save-requests';
import { SaveSchedule } from './save-schedule';
import { StallWatch } from './stall-watch';

export interface SaveOptions {
  /** Save after a step, a lock wait or a GIL wait that is longer than this. */
  readonly stallMs?: Milliseconds;
  /** Save after a request that takes longer than this; with `route`, only one of that route. */
  readonly requestMs?: Milliseconds;
  readonly route?: string;
  /** How many numbered files stay. */
  readonly keep: number;
  /** Hears how each save went. */
  say(sentence: string): void;
}

/** The recording whose window is saved. */
export interface SaveSource {
  readonly title: string;
  readonly output: string;
  readonly window: TraceWindow;
  warnings(): string[];
}

/** Saves a flight recorder's window to a numbered file at each trigger, while recording goes on. */
export class WindowSaver {
  readonly filters: FilterFactory[] = [];
  private readonly schedule = new SaveSchedule();
  private readonly files: NumberedFiles;
  private readonly requests: SaveRequests;
  private saving: Promise<void> | undefined;

  constructor(
    private readonly source: SaveSource,
    private readonly options: SaveOptions,
  ) {
    const { stallMs, requestMs, route, keep } = options;
    const limit = (ms: Milliseconds): Limit => new Limit(ms, this.schedule.add);
    if (stallMs) this.filters.push(watching(() => new StallWatch(limit(stallMs))));
    if (requestMs) this.filters.push(watching(() => new RequestWatch(limit(requestMs), route)));
    this.files = new NumberedFiles(source.output, keep);
    this.requests = new SaveRequests(source.title);
  }

  /** Call it when the window is up to date. It starts a save if one is due or asked for. */
  poll(now: Nanoseconds, pids: readonly number[]): void {
    if (this.saving) return;
    const { schedule } = this;
    const { reach } = this.source.window;
    const askers = this.requests.take(pids);
    const reason = schedule.isDue(now, reach) ? schedule.reason : undefined;
    if (!reason && askers.length === 0) return;
    if (reason) schedule.markSaved(now, reach);
    this.saving = this.save(reason ?? 'you asked for it').then((answer) => {
      for (const tell of askers) tell(answer);
      this.saving = undefined;
    });
  }

  /** Trouble that the end of the recording cut short still gets its file. */
  async close(): Promise<void> {
    await this.saving;
    if (this.schedule.reason) await this.save(this.schedule.reason);
    this.requests.close();
  }

  private async save(reason: string): Promise<Answer> {
    const answer = await this.write().then(
      ({ path, length }): Answer => ({
        isSaved: true,
        sentence: `saved ${formatDuration(length / 1e6)}${path ? ` to ${path}` : ''} because ${reason}`,
        path: path && resolve(path),
      }),
      (error: unknown): Answer => ({
        isSaved: false,
        sentence: `${reason}, but the window could not be saved beside ${this.source.output}: ${systemReason(error)}`,
      }),
    );
    this.options.say(answer.sentence);
    return answer;
  }

  /** A part at a time, so that the rings are still emptied while a large window goes to a slow disk. */
  private async write(): Promise<{ path: string | undefined; length: Nanoseconds }> {
    const { window, output: name } = this.source;
    const { length } = window;
    if (window.isEmpty) throw new Error('nothing has been recorded yet');
    const output: Output = recorderChannel?.open(name, true) ?? this.files.open();
    try {
      for (const part of window.parts({ complete: true, warnings: this.source.warnings() })) {
        output.write(part);
        await nextTurn();
      }
      output.close();
    } catch (error) {
      output.discard();
      throw error;
    }
    // Under --ssh and --via the near side numbers the files, and says their names.
    return { path: recorderChannel ? undefined : output.path, length };
  }
}
