import { closeSync, openSync, readSync } from 'node:fs';
import { FILE_MAGIC, isWeftFile } from '../core/format/chunks';

/** Whether a file begins as a `.weft` file does. Throws if it cannot be read. */
export function isRecordingFile(path: string): boolean {
  const head = new Uint8Array(FILE_MAGIC.length);
  const descriptor = openSync(path, 'r');
  try {
    readSync(descriptor, head);
  } finally {
    closeSync(descriptor);
  }
  return isWeftFile(head);
}
