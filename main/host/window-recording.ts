/** A recording made from a window. It lies in a private temporary folder until the user saves it. */
import { randomUUID } from 'node:crypto';
import { copyFile, mkdtemp, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { messageOf, UserError } from '../../core/user-error';
import type { HostFile, RecordingStatus } from '../../renderer/host';
import type { RecordingResult } from '../capture/recording';
import type { SinkOptions } from '../capture/trace-sink';
import { systemReason } from '../file-error';
import { offerFile } from './host-file';
import type { Program } from './program';
import { forgetFile, rememberFile } from './recent';
import { offer, withdraw } from './responses';

/** Small enough to be read and analysed several times a second, however long the recording. */
export const TAIL = { seconds: 30, maxBytes: 512 << 10 };
const NOTHING_RECORDED =
  'nothing was recorded: no Node.js or Python process ran that Weft could enter';

/** What a window needs of a recording, whether it is made on this machine or on another. */
export interface ShownRecording {
  readonly saved: Promise<Pick<RecordingResult, 'path' | 'failure'>>;
  window(): Uint8Array<ArrayBuffer>;
  stop(): Promise<unknown>;
}

export interface Target {
  readonly recording: ShownRecording;
  readonly program?: Program;
}

export class WindowRecording {
  readonly id = randomUUID();
  private readonly startedAt = performance.now();
  private readonly tailUrl: string;
  private readonly finished: Promise<void>;
  private ended = false;
  private file: HostFile | undefined;
  private problem: string | undefined;
  private saved = false;
  /** Whether a browser was told to fetch it, which it may do at any time, or fail to. */
  downloaded = false;

  static async start(
    title: string,
    begin: (options: SinkOptions) => Promise<Target>,
  ): Promise<WindowRecording> {
    const folder = await mkdtemp(join(tmpdir(), 'weft-unsaved-'));
    const output = join(folder, fileNameOf(title));
    try {
      return new WindowRecording(title, folder, output, await begin({ output, live: TAIL }));
    } catch (error) {
      await rm(folder, { recursive: true, force: true });
      throw error;
    }
  }

  private constructor(
    private readonly title: string,
    private readonly folder: string,
    /** Where it lies until it is closed. */
    readonly path: string,
    private readonly target: Target,
  ) {
    this.tailUrl = offer(() => target.recording.window());
    // Should Weft be killed, the start screen is the way back to what was recorded.
    rememberFile(path);
    this.finished = this.finish();
  }

  /** Whether closing it would lose something. */
  get unsaved(): boolean {
    return !this.saved && (!this.ended || this.file !== undefined);
  }

  status(): RecordingStatus {
    const { id, title, tailUrl, ended, file, saved, problem } = this;
    const { program } = this.target;
    const elapsedMs = performance.now() - this.startedAt;
    const [launched, output] = [program !== undefined, program?.output ?? ''];
    return { id, title, launched, elapsedMs, tailUrl, output, ended, file, saved, problem };
  }

  /** The recording stops first, so that it does not end on a shutdown that Weft brought about. */
  async stop(): Promise<void> {
    await Promise.allSettled([this.target.recording.stop(), this.finished]);
    await this.target.program?.end();
  }

  async saveAs(path: string): Promise<void> {
    await this.stop();
    const draft = `${path}.${process.pid}.part`;
    try {
      await copyFile(this.path, draft);
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true }).catch(() => undefined);
      throw new UserError(`cannot save ${path}: ${systemReason(error)}; choose another place`);
    }
    this.file &&= { ...this.file, name: basename(path), path };
    this.saved = true;
    forgetFile(this.path);
    rememberFile(path);
  }

  markSaved(): void {
    this.saved = this.downloaded = this.file !== undefined;
  }

  async close(): Promise<void> {
    await this.stop();
    withdraw(this.tailUrl);
    forgetFile(this.path);
    await rm(this.folder, { recursive: true, force: true });
  }

  private async finish(): Promise<void> {
    try {
      const { path, failure } = await this.target.recording.saved;
      if (path) this.file = await offerFile(path);
      const problems = [failure, this.target.program?.failure, !path && NOTHING_RECORDED];
      this.problem = problems.filter(Boolean).join('; ') || undefined;
    } catch (error) {
      this.problem = `the recording failed: ${messageOf(error)}`;
    }
    this.ended = true;
  }
}

/** Such as `app-2031-05-17-0930.weft` for `python3 app.py`. Other arguments may hold secrets. */
function fileNameOf(title: string): string {
  const script = /([\p{L}\p{N}_-]{1,60})\.(py|[cm]?[jt]sx?)\b/u.exec(title)?.[1];
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  return `${script ?? 'recording'}-${local.slice(0, 16).replace('T', '-').replace(':', '')}.weft`;
}
