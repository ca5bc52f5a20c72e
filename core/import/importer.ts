import type { Model } from '../model/model';

/** The bytes of a file, unpacked and, if they are text, in UTF-8. */
export interface Input {
  /** The start of `chunks`: `HEAD_BYTES` or more, unless the file is shorter. */
  readonly head: Uint8Array;
  readonly chunks: AsyncIterable<Uint8Array>;
}

export interface Importer {
  matches(head: Uint8Array): boolean;
  /** `fileBytes` is the size as saved, where it is known: a hint of how much will come. */
  read(input: Input, fileBytes?: number): Promise<Model>;
}
