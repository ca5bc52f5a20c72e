import type { ModelBuilder } from '../../model/model-builder';
import type { FrameRow, StackRow, StringRow } from '../../model/rows';
import { NONE } from '../../model/table';
import {
  MAX_ARGUMENT_BYTES,
  MAX_DISTINCT,
  MAX_NAME_BYTES,
  MAX_NAME_LENGTH,
  tooMany,
} from '../limits';
import type { Repairs } from './repairs';

/** What a string costs beside its characters. */
const STRING_OVERHEAD_BYTES = 40;

const ESCAPED = /[\b\f\n\r\t]/g;

/** Puts a file's text into the model, within the limits. */
export class Texts {
  private nameBytes = 0;
  /** The rows of names in which a backslash and a letter may have been read as an escape. */
  private readonly withEscapes: StringRow[] = [];
  private argumentCount = 0;
  private argumentBytes = 0;

  constructor(
    private readonly builder: ModelBuilder,
    private readonly repairs: Repairs,
  ) {}

  /** The row of a name; `NONE` if it is empty. */
  name(text: string): StringRow {
    if (text === '') return NONE;
    const { strings } = this.builder;
    const count = strings.length;
    const row = this.builder.string(this.shortened(text));
    if (row < count) return row;
    if (count - this.argumentCount > MAX_DISTINCT) throw tooMany(MAX_DISTINCT, 'different names');
    if (text.search(ESCAPED) >= 0) this.withEscapes.push(row);
    this.nameBytes += strings[row].length;
    if (this.nameBytes > MAX_NAME_BYTES) throw tooMany(MAX_NAME_BYTES, 'bytes of names');
    return row;
  }

  /** For a file whose writer turns out not to escape: the `\n` of `shop\net` was no line break. */
  restoreBackslashes(): void {
    const { strings } = this.builder;
    for (const row of this.withEscapes) {
      strings[row] = strings[row].replace(ESCAPED, (found) => JSON.stringify(found).slice(1, -1));
    }
  }

  shortened(name: string): string {
    if (name.length <= MAX_NAME_LENGTH) return name;
    this.repairs.add('longName');
    // Joining copies, where a slice would keep the whole text alive.
    return [name.slice(0, MAX_NAME_LENGTH - 1), '…'].join('');
  }

  of(row: StringRow): string {
    return row === NONE ? '' : this.builder.strings[row];
  }

  /** `line` and `column` count from 1; anything else is unknown. */
  frame(name: string, file = '', line = 0, column = 0): FrameRow {
    if (this.builder.tables.frames.length > MAX_DISTINCT) throw tooMany(MAX_DISTINCT, 'functions');
    const known = (place: number): number => (place >= 1 && place < 2 ** 32 ? place >>> 0 : 0);
    return this.builder.frame(this.name(name), this.name(file), known(line), known(column));
  }

  stack(frame: FrameRow, caller: StackRow): StackRow {
    if (this.builder.tables.stacks.length > MAX_DISTINCT)
      throw tooMany(MAX_DISTINCT, 'call stacks');
    return this.builder.stack(frame, caller);
  }

  get hasRoomForArguments(): boolean {
    return this.argumentBytes < MAX_ARGUMENT_BYTES;
  }

  /** The row for the text of a JSON object. Most differ, so they are not looked up. */
  arguments(json: string): StringRow {
    if (!this.hasRoomForArguments) {
      this.repairs.add('tooManyArguments');
      return NONE;
    }
    this.argumentCount++;
    this.argumentBytes += json.length + STRING_OVERHEAD_BYTES;
    return this.builder.strings.push(json) - 1;
  }

  /** The arguments of a slice's begin and end, as one object. */
  mergeArguments(first: StringRow, second: StringRow): StringRow {
    if (first === NONE || second === NONE) return Math.max(first, second);
    if (this.of(first) === this.of(second)) return first;
    const merged = this.arguments(`${this.of(first).slice(0, -1)},${this.of(second).slice(1)}`);
    return merged === NONE ? first : merged;
  }
}
