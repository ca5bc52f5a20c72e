import type { ModelBuilder } from '../../model/model-builder';
import { NONE } from '../../model/table';
import { MAX_ARGUMENT_BYTES, MAX_DISTINCT, MAX_NAME_LENGTH, tooMany } from '../limits';
import type { Repairs } from './repairs';

/** What a string costs beside its characters. */
const STRING_OVERHEAD_BYTES = 40;

/** Puts a file's text into the model, within the limits. */
export class Texts {
  private argumentCount = 0;
  private argumentBytes = 0;

  constructor(
    private readonly builder: ModelBuilder,
    private readonly repairs: Repairs,
  ) {}

  /** The row of a name; `NONE` if it is empty. */
  name(text: string): number {
    if (text === '') return NONE;
    if (this.builder.strings.length - this.argumentCount > MAX_DISTINCT) {
      throw tooMany(MAX_DISTINCT, 'different name');
    }
    if (text.length <= MAX_NAME_LENGTH) return this.builder.string(text);
    this.repairs.add('longName');
    // Joining copies, where a slice would keep the whole text alive.
    return this.builder.string([...text.slice(0, MAX_NAME_LENGTH - 1), '…'].join(''));
  }

  of(row: number): string {
    return row === NONE ? '' : this.builder.strings[row];
  }

  /** `line` and `column` count from 1; anything else is unknown. */
  frame(name: string, file = '', line = 0, column = 0): number {
    if (this.builder.tables.frames.length > MAX_DISTINCT) throw tooMany(MAX_DISTINCT, 'function');
    const known = (place: number): number => (place >= 1 && place < 2 ** 32 ? place >>> 0 : 0);
    return this.builder.frame(this.name(name), this.name(file), known(line), known(column));
  }

  stack(frame: number, caller: number): number {
    if (this.builder.tables.stacks.length > MAX_DISTINCT) throw tooMany(MAX_DISTINCT, 'call stack');
    return this.builder.stack(frame, caller);
  }

  get hasRoomForArguments(): boolean {
    return this.argumentBytes < MAX_ARGUMENT_BYTES;
  }

  /** The row for the text of a JSON object. Most differ, so they are not looked up. */
  arguments(json: string): number {
    if (!this.hasRoomForArguments) {
      this.repairs.add('tooManyArguments');
      return NONE;
    }
    this.argumentCount++;
    this.argumentBytes += json.length + STRING_OVERHEAD_BYTES;
    return this.builder.strings.push(json) - 1;
  }

  /** The arguments of a slice's begin and end, as one object. */
  mergeArguments(first: number, second: number): number {
    if (first === NONE || second === NONE) return Math.max(first, second);
    if (this.of(first) === this.of(second)) return first;
    const merged = this.arguments(`${this.of(first).slice(0, -1)},${this.of(second).slice(1)}`);
    return merged === NONE ? first : merged;
  }
}
