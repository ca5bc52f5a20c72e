import { InvalidArgumentError } from 'commander';

const LARGEST_PID = process.platform === 'win32' ? 2 ** 31 - 1 : 2 ** 22;

export function processId(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= LARGEST_PID) return Number(text);
  throw new InvalidArgumentError('Give the id of a process; "weft ps" lists them.');
}
