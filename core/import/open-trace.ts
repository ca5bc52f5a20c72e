import type { Model } from '../model/model';
import { TraceReplay } from '../model/replay/trace-replay';
import { UserError } from '../user-error';

/** A file, wherever it is. */
export interface TraceSource {
  readonly name: string;
  /** In bytes. */
  readonly size?: number;
  chunks(): AsyncIterable<Uint8Array>;
}

export interface OpenOptions {
  /** Called with the bytes read so far. */
  readonly onProgress?: (bytesRead: number) => void;
  readonly signal?: AbortSignal;
}

export async function openTrace(source: TraceSource, options: OpenOptions = {}): Promise<Model> {
  try {
    const replay = new TraceReplay();
    let bytesRead = 0;
    for await (const bytes of source.chunks()) {
      options.signal?.throwIfAborted();
      replay.push(bytes);
      bytesRead += bytes.length;
      options.onProgress?.(bytesRead);
    }
    if (bytesRead === 0) throw new UserError('the file is empty');
    if (bytesRead < 12) throw new UserError('it is too short to be a trace');
    return replay.finish();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`cannot open ${source.name}: ${error.message}`, { cause: error });
  }
}
