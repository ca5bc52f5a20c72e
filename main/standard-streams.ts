/** The conventions for a file's name on the command line. */
import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import { UserError } from '../core/user-error';

/** In place of a file, it means standard input or standard output. */
export const STANDARD_STREAM = '-';

export function wantsGzip(output: string): boolean {
  return /\.gz$/i.test(output);
}

/** The size of standard input, if it is a file. Refuses to wait for a trace to be typed. */
export function standardInputSize(): number | undefined {
  if (isatty(0)) {
    throw new UserError('"-" reads standard input, which is a terminal; pipe a trace into it');
  }
  const stats = fstatSync(0);
  return stats.isFile() ? stats.size : undefined;
}

export function refuseBinaryOnTerminal(output: string): void {
  if (output !== STANDARD_STREAM || !isatty(1)) return;
  throw new UserError('the output is binary, and would go to a terminal; pipe it, or name a file');
}
