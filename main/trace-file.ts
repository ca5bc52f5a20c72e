import { createReadStream, statSync } from 'node:fs';
import { type OpenOptions, openTrace, type TraceSource } from '../core/import/open-trace';
import type { Model } from '../core/model/model';
import { UserError } from '../core/user-error';
import { systemReason } from './file-error';
import { STANDARD_STREAM, standardInputSize } from './standard-streams';

const READ_BYTES = 1 << 20;

/** The file at `path`, or standard input for `-`. */
export function fileSource(path: string): TraceSource {
  if (path === STANDARD_STREAM) {
    return { name: 'standard input', size: standardInputSize(), chunks: () => process.stdin };
  }
  let size: number;
  try {
    size = statSync(path).size;
  } catch (error) {
    throw new UserError(`cannot open ${path}: ${systemReason(error)}; check the path`);
  }
  async function* chunks(): AsyncIterable<Uint8Array> {
    try {
      yield* createReadStream(path, { highWaterMark: READ_BYTES });
    } catch (error) {
      throw new UserError(`${systemReason(error)}; name a trace file that you may read`);
    }
  }
  return { name: path, size, chunks };
}

export async function loadTrace(path: string, options?: OpenOptions): Promise<Model> {
  return openTrace(fileSource(path), options);
}
