import { writeSync } from 'node:fs';
import { printable } from '../../core/text/printable';
import { recorderChannel } from '../remote/far/recorder-channel';

/**
 * Prints a line of Weft's own to standard error. It avoids `process.stderr`, which would make a
 * pipe that the target shares non-blocking.
 */
export function say(line: string): void {
  if (recorderChannel) return recorderChannel.send({ kind: 'say', line });
  try {
    writeSync(2, `weft: ${printable(line)}\n`);
  } catch {
    // Standard error is closed or full, and there is nowhere else to say it.
  }
}
