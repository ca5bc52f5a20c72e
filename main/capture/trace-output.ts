import {
  closeSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { UserError } from '../../core/user-error';
import { systemReason } from '../file-error';
import { isRecordingFile } from '../is-recording-file';

/** Whether replacing the file would lose something that recording again cannot bring back. */
function isPrecious(path: string): boolean {
  return Boolean(statSync(path, { throwIfNoEntry: false })?.size) && !isRecordingFile(path);
}

/** The file that a recording goes to. An earlier trace there is kept as `NAME.old.weft`. */
export class TraceOutput {
  /** Where the earlier trace went. */
  readonly earlier: string | undefined;
  private readonly descriptor: number;
  private readonly target: string;
  private readonly existed: boolean;

  constructor(readonly path: string) {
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

  write(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length;) {
      written += writeSync(this.descriptor, bytes, written);
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  /** Closes the file and puts back what was there. */
  discard(): void {
    this.close();
    if (this.earlier) renameSync(this.earlier, this.target);
    else if (!this.existed) rmSync(this.path, { force: true });
  }

  private keepEarlier(): string {
    const earlier = `${this.target.replace(/\.weft$/, '')}.old.weft`;
    const precious = [this.path, earlier].find(isPrecious);
    if (precious) {
      throw new UserError(`${precious} exists and is not a Weft trace; name another file with -o`);
    }
    renameSync(this.target, earlier);
    return earlier;
  }
}
