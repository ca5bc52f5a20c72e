import { lstatSync, openSync, readdirSync, rmSync, type Stats, closeSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type Output, writeTrace } from '../trace-output';

/** `night.weft.gz` is `night` and `.weft.gz`. */
const ENDING = /(\.weft)?(\.gz)?$/i;

interface Written {
  readonly path: string;
  readonly stats: Stats;
}

/** Whether the file is still the one that was written, and unchanged. */
function isUntouched({ path, stats }: Written): boolean {
  const now = lstatSync(path, { throwIfNoEntry: false });
  return (['dev', 'ino', 'size', 'mtimeMs'] as const).every((fact) => now?.[fact] === stats[fact]);
}

/**
 * The files `night-1.weft`, `night-2.weft`... beside `night.weft`, of which the latest `keep` stay.
 * A file that this object did not write is never replaced or removed.
 */
export class NumberedFiles {
  private readonly stem: string;
  private readonly ending: string;
  private readonly written: Written[] = [];
  private number = 0;

  constructor(
    output: string,
    private readonly keep: number,
  ) {
    this.stem = `${output.replace(ENDING, '')}-`;
    this.ending = output.slice(this.stem.length - 1) || '.weft';
  }

  /** The oldest file goes only once the new one is closed, so a failed save loses nothing. */
  open(): Output {
    const { path, descriptor } = this.create();
    let isOpen = true;
    const close = (): void => {
      if (!isOpen) return;
      isOpen = false;
      closeSync(descriptor);
    };
    return {
      path,
      earlier: undefined,
      write: (chunk) => writeTrace(descriptor, path, chunk),
      close: () => {
        close();
        this.add(path);
      },
      discard: () => {
        close();
        rmSync(path, { force: true });
      },
    };
  }

  private create(): { path: string; descriptor: number } {
    this.number = Math.max(this.number, this.highestOnDisk());
    for (;;) {
      const path = `${this.stem}${++this.number}${this.ending}`;
      try {
        return { path, descriptor: openSync(path, 'wx') };
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      }
    }
  }

  /** Numbers go on from those of earlier recordings, so that the highest is always the latest. */
  private highestOnDisk(): number {
    const [stem, { ending }] = [basename(this.stem), this];
    return readdirSync(dirname(this.stem))
      .filter((name) => name.startsWith(stem) && name.endsWith(ending))
      .map((name) => name.slice(stem.length, -ending.length))
      .filter((number) => /^\d{1,7}$/.test(number))
      .reduce((highest, number) => Math.max(highest, Number(number)), 0);
  }

  private add(path: string): void {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats) this.written.push({ path, stats });
    for (const oldest of this.written.splice(0, this.written.length - this.keep)) {
      try {
        if (isUntouched(oldest)) rmSync(oldest.path);
      } catch {
        // Somebody has protected it, and the new file is sound all the same.
      }
    }
  }
}
