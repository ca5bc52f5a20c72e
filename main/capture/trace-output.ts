import {
  closeSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { constants, gzipSync } from 'node:zlib';
import { UserError } from '../../core/user-error';
import { systemReason } from '../file-error';
import { isRecordingFile } from '../own-files';
import { recorderChannel } from '../remote/far/recorder-channel';
import { STANDARD_STREAM, wantsGzip } from '../standard-streams';

const STANDARD_OUTPUT = 1;
const FULL_PIPE_PAUSE_MS = 1;

/** Whether replacing the file would lose something that recording again cannot bring back. */
function isPrecious(path: string): boolean {
  return Boolean(statSync(path, { throwIfNoEntry: false })?.size) && !isRecordingFile(path);
}

export function writeTrace(descriptor: number, path: string, chunk: Uint8Array): void {
  // Each chunk is a gzip member of its own, so the file opens even if Weft is killed.
  const bytes = wantsGzip(path) ? gzipSync(chunk, { level: constants.Z_BEST_SPEED }) : chunk;
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      // Node makes standard output non-blocking if it is a pipe.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}

export type Output = Pick<TraceOutput, keyof TraceOutput>;

/** The file for a trace. Under `--ssh` and `--via` it is on the user's machine, not on this one. */
export function openOutput(path: string): Output {
  return recorderChannel?.open(path) ?? new TraceOutput(path);
}

/** The file that a recording goes to. An earlier trace there is kept as `NAME.old.weft`. */
export class TraceOutput {
  /** Where the earlier trace went. */
  readonly earlier: string | undefined;
  private readonly descriptor: number;
  private readonly target: string;
  private readonly existed: boolean;

  constructor(readonly path: string) {
    if (path === STANDARD_STREAM) {
      [this.descriptor, this.target, this.existed] = [STANDARD_OUTPUT, path, true];
      return;
    }
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      this.existed = stats !== undefined;
      this.target = stats?.isFile() ? realpathSync(path) : path;
      if (stats?.isFile() && stats.size > 0) this.earlier = this.keepEarlier();
      this.descriptor = openSync(path, 'w');
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(
        `cannot write ${path}: ${systemReason(error)}; name another file with -o`,
      );
    }
  }

  write(chunk: Uint8Array): void {
    writeTrace(this.descriptor, this.path, chunk);
  }

  close(): void {
    if (this.path !== STANDARD_STREAM) closeSync(this.descriptor);
  }

  /** Closes the file and puts back what was there. */
  discard(): void {
    this.close();
    if (this.earlier) renameSync(this.earlier, this.target);
    else if (!this.existed) rmSync(this.path, { force: true });
  }

  private keepEarlier(): string {
    const earlier = this.target.replace(/(\.weft)?(\.gz)?$/, '.old.weft$2');
    const precious = [this.path, earlier].find(isPrecious);
    if (precious) {
      throw new UserError(`${precious} exists and is not a Weft trace; name another file with -o`);
    }
    renameSync(this.target, earlier);
    return earlier;
  }
}
