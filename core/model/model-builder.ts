import type { Model, Process, Tables, TraceInfo } from './model';
import { indexTables } from './model-index';
import type { FrameRow, StackRow } from './rows';
import { SCHEMAS } from './schema';
import { type GrowingTable, growingTable, NONE } from './table';
import { isUserFrame, startsPackage } from './user-code';

export type GrowingTables = {
  readonly [Name in keyof typeof SCHEMAS]: GrowingTable<(typeof SCHEMAS)[Name]>;
};

export type GrowingProcess = { -readonly [Field in keyof Process]: Process[Field] };

function mapValues<From, To>(record: Record<string, From>, map: (value: From) => To): unknown {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value)]));
}

/** What every reader fills to make a model. Equal strings, frames and stacks share one row. */
export class ModelBuilder {
  readonly tables = mapValues(SCHEMAS, growingTable) as GrowingTables;
  readonly processes: GrowingProcess[] = [];
  readonly strings: string[] = [];
  private readonly warnings = new Set<string>();
  private readonly stringRows = new Map<string, number>();
  private readonly frameRows = new Map<string, number>();
  private readonly stackRows = new Map<string, number>();

  string(text: string): number {
    let row = this.stringRows.get(text);
    if (row === undefined) {
      row = this.strings.push(text) - 1;
      this.stringRows.set(text, row);
    }
    return row;
  }

  /** `name` and `file` are string rows, or `NONE`. */
  frame(name: number, file: number, line: number, column = 0): number {
    const key = `${name} ${file} ${line} ${column}`;
    let row = this.frameRows.get(key);
    if (row === undefined) {
      const isUser = Number(
        file !== NONE && isUserFrame(this.strings[name] ?? '', this.strings[file]),
      );
      row = this.tables.frames.push({ name, file, line, column, isUser });
      this.frameRows.set(key, row);
    }
    return row;
  }

  stack(frame: FrameRow, caller: StackRow): number {
    const key = `${frame} ${caller}`;
    let row = this.stackRows.get(key);
    if (row === undefined) {
      const { frames, stacks } = this.tables;
      const above = caller === NONE ? NONE : stacks.site[caller];
      const inherits = !frames.isUser[frame] && above !== NONE && this.isUsersCall(above, frame);
      row = stacks.push({ frame, caller, site: inherits ? above : frame });
      this.stackRows.set(key, row);
    }
    return row;
  }

  /** Tells the user, once, what was repaired, skipped or not observed. */
  warn(sentence: string): void {
    this.warnings.add(sentence);
  }

  finish(info: Omit<TraceInfo, 'warnings'>): Model {
    return this.toModel('finish', info);
  }

  /** The rows so far, to be looked up while more are worked out. Its `info` says nothing. */
  peek(): Model {
    const counts = { durationMs: 0, clockStartMs: 0, eventCount: 0, droppedEvents: 0 };
    return this.toModel('peek', { format: '', title: '', complete: false, ...counts });
  }

  private toModel(how: 'finish' | 'peek', info: Omit<TraceInfo, 'warnings'>): Model {
    const growing: Record<string, Record<typeof how, () => unknown>> = this.tables;
    const tables = mapValues(growing, (table) => table[how]()) as Tables;
    return {
      ...tables,
      info: { ...info, warnings: [...this.warnings] },
      strings: this.strings,
      processes: this.processes,
      index: indexTables(tables),
    };
  }

  private isUsersCall(caller: FrameRow, callee: FrameRow): boolean {
    const { name, file, isUser } = this.tables.frames;
    const text = (row: number): string => this.strings[row] ?? '';
    return (
      isUser[caller] === 1 &&
      !startsPackage(text(name[caller]), text(file[caller]), text(file[callee]))
    );
  }
}
