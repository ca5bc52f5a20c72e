import { randomBytes } from 'node:crypto';
import { createWriteStream, rmSync, statSync, type Stats } from 'node:fs';
import { chmod, open, realpath, rename } from 'node:fs/promises';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { type Duplex, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { UserError } from '../core/user-error';
import { systemReason } from './file-error';
import { ENDING_SIGNALS } from './host/ending';
import { STANDARD_STREAM, wantsGzip } from './standard-streams';

export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

async function replace(path: string, existing: Stats | undefined, chunks: Chunks): Promise<void> {
  // A link stays a link, and the file that it points to is replaced.
  const target = existing ? await realpath(path) : path;
  const partial = join(dirname(target), `.weft-${randomBytes(6).toString('hex')}.part`);
  const discard = (): void => rmSync(partial, { force: true });
  const stop = (signal: (typeof ENDING_SIGNALS)[number]): never => {
    discard();
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, stop);
  try {
    const file = await open(partial, 'wx');
    try {
      for await (const bytes of chunks) await file.writeFile(bytes);
      await file.sync();
    } finally {
      await file.close();
    }
    if (existing) await chmod(partial, existing.mode);
    await rename(partial, target);
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, stop);
    discard();
  }
}

/**
 * Leaves at `path` either all of the content or what was there before. A pipe, a device or `-` is
 * simply written to, and a name that ends in `.gz` gets the content compressed.
 */
export async function writeWhole(path: string, content: Chunks): Promise<void> {
  const chunks = wantsGzip(path) ? Readable.from(content).compose<Duplex>(createGzip()) : content;
  try {
    if (path === STANDARD_STREAM) return await pipeline(chunks, process.stdout, { end: false });
    const existing = statSync(path, { throwIfNoEntry: false });
    if (!existing || existing.isFile()) await replace(path, existing, chunks);
    else await pipeline(chunks, createWriteStream(path));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall === undefined) throw error;
    throw new UserError(`cannot write ${path}: ${systemReason(error)}; name another file with -o`);
  }
}
