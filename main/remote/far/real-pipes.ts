import { execFileSync } from 'node:child_process';
import { constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Pipe {
  readonly reader: Socket;
  /** The descriptor to give to a child. */
  readonly writer: number;
}

/**
 * What Node calls a pipe to a child is a socket, and a program that logs to /dev/stdout cannot open
 * that. Returns none where pipes cannot be made, as in an image without `mkfifo`.
 */
export function realPipes(count: number): Pipe[] {
  let folder: string | undefined;
  try {
    const parent = (folder = mkdtempSync(join(tmpdir(), 'weft-pipes-')));
    const paths = Array.from({ length: count }, (_, at) => join(parent, String(at)));
    execFileSync('mkfifo', paths, { stdio: 'ignore' });
    return paths.map((path) => {
      const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      const writer = openSync(path, constants.O_WRONLY);
      return { reader: new Socket({ fd, readable: true, writable: false }), writer };
    });
  } catch {
    return [];
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
