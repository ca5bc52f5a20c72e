import { access, constants, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { UserError } from '../../core/user-error';
import type { HostFile } from '../../renderer/host';
import { systemReason } from '../file-error';
import { offer } from './responses';

/** The size of the file at `path`. Throws, with the cause, unless it can be read. */
export async function readableSize(path: string): Promise<number> {
  const refusal = (cause: string) => new UserError(`cannot open ${path}: ${cause}; check the path`);
  const stats = await access(path, constants.R_OK)
    .then(() => stat(path))
    .catch((error: unknown) => {
      throw refusal(systemReason(error));
    });
  if (!stats.isFile())
    throw refusal(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  return stats.size;
}

export async function offerFile(given: string): Promise<HostFile> {
  const path = resolve(given);
  return { name: basename(path), path, size: await readableSize(path), url: offer(path) };
}
