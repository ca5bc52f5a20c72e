import type { TraceDraft } from '../draft/trace-draft';
import type { JsonReader } from './json-reader';

/**
 * A format whose file is one JSON object. Keys come in any order, so every format is offered each
 * member, and only at the end does one of them own the file.
 */
export interface JsonFormat {
  /**
   * Reads the value at the reader if the member is one of its own; otherwise gives undefined.
   * `firstElement` is the byte that the first element begins with, if the value is an array.
   */
  member(key: string, firstElement?: number): Promise<unknown> | undefined;
  /** Whether the members so far make a file of this format. */
  readonly isRecognised: boolean;
  /** Gives all that was read, once the file has ended. */
  toDraft(): TraceDraft;
}

export type JsonFormatClass = new (json: JsonReader) => JsonFormat;
