/** What Weft refuses to read. Each limit is well above real files; docs/formats.md lists them. */
import { formatBytes, formatCount, formatNumber } from '../text/units';
import { UserError } from '../user-error';

export const MAX_NESTING = 1000;
/** For a string, an event or a packet: whatever has to be in memory whole. */
export const MAX_VALUE_BYTES = 64e6;
export const MAX_UNPACKED_BYTES = 16e9;
/** Real traces unpack to 5 to 40 times their size, and a run of one byte to 1,000 times. */
export const MAX_UNPACKED_RATIO = 500;
/** Up to this size, any ratio is harmless. */
export const HARMLESS_UNPACKED_BYTES = 64e6;
export const MAX_EVENTS = 50e6;
/** For names, ids and stacks, each kind apart. A `Map` holds no more than twice this. */
export const MAX_DISTINCT = 8e6;
export const MAX_NAME_BYTES = 1e9;
/** For the fields of one protobuf packet, each of which becomes an object. */
export const MAX_PACKET_FIELDS = 1e6;
/** For threads and for processes. */
export const MAX_THREADS = 1e6;

/** Longer names are cut, and arguments beyond this much memory are left out, with a warning. */
export const MAX_NAME_LENGTH = 10_000;
export const MAX_ARGUMENT_BYTES = 200e6;

export function tooDeep(): UserError {
  return new UserError(
    `it nests more than ${formatCount(MAX_NESTING, 'level')} deep, which is Weft's limit`,
  );
}

export function tooLong(what: string): UserError {
  return new UserError(
    `it has ${what} longer than ${formatBytes(MAX_VALUE_BYTES)}, which is Weft's limit`,
  );
}

export function tooMany(limit: number, plural: string): UserError {
  return new UserError(
    `it has more than ${formatNumber(limit)} ${plural}, which is Weft's limit; trace less at a time`,
  );
}
