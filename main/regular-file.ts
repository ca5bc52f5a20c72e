import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  openSync,
  statSync,
} from 'node:fs';

const { O_NOFOLLOW = 0, O_NONBLOCK = 0 } = constants;
/** Linux's flag for a descriptor that only names a file. Node has no constant for it. */
const O_PATH = 0o10000000;
const DESCRIPTORS = '/proc/self/fd';
const CAN_PIN = process.platform === 'linux' && existsSync(DESCRIPTORS);

/**
 * Opens a file that someone else may have put in place, and throws unless it is a regular one. Merely
 * opening a device can act on it, and Weft may be root. So the file is first held without being
 * opened, then checked, and then opened through that hold, which nobody can point elsewhere.
 */
export function openRegularFile(path: string, flags: number): number {
  const held = CAN_PIN ? openSync(path, O_PATH | (flags & O_NOFOLLOW)) : undefined;
  try {
    const stat = flags & O_NOFOLLOW ? lstatSync : statSync;
    const stats = held === undefined ? stat(path) : fstatSync(held);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    return held === undefined
      ? openSync(path, flags | O_NONBLOCK)
      : openSync(`${DESCRIPTORS}/${held}`, (flags & ~O_NOFOLLOW) | O_NONBLOCK);
  } finally {
    if (held !== undefined) closeSync(held);
  }
}
