import type { SpawnOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Model } from '../../core/model/model';
import { loadTrace } from '../../main/trace-file';
import { sound } from './trace';
import { type Finished, scratch, weft } from './weft';

export interface Recorded extends Finished {
  readonly file: string;
  /** It has passed the integrity check. */
  readonly model: Model;
}

/** Runs `weft record` on a command. `flags` are Weft's own. */
export async function record(
  command: readonly string[],
  { flags = [], ...options }: SpawnOptions & { flags?: readonly string[] } = {},
): Promise<Recorded> {
  const file = join(scratch(), 'trace.weft');
  const finished = await weft(['record', '-o', file, ...flags, '--', ...command], options);
  if (!existsSync(file)) throw new Error(`Nothing was recorded:\n${finished.stderr}`);
  return { ...finished, file, model: sound(await loadTrace(file)) };
}
