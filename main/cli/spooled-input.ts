import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { STANDARD_STREAM } from '../standard-streams';
import { fileSource } from '../trace-file';

/** Calls `use` with `-` replaced by a temporary copy of standard input, which can be read twice. */
export async function withSpooledInput(
  files: readonly string[],
  use: (files: readonly string[]) => Promise<void>,
): Promise<void> {
  if (!files.includes(STANDARD_STREAM)) return use(files);
  const folder = await mkdtemp(join(tmpdir(), 'weft-input-'));
  try {
    const copy = join(folder, 'standard input');
    await pipeline(fileSource(STANDARD_STREAM).chunks(), createWriteStream(copy));
    await use(files.map((file) => (file === STANDARD_STREAM ? copy : file)));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
