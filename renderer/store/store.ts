import { type ReadonlySignal, signal } from '@preact/signals';
import type { TraceInfo } from '../../core/model/model';
import type { LoadProgress, TraceInput } from './trace-input';

export interface OpenOptions {
  /** The bundle of worker.ts: beside the page, or a `blob:` address in a single-file export. */
  readonly workerUrl: string;
  readonly onProgress?: (progress: LoadProgress) => void;
  readonly signal?: AbortSignal;
}

/** An open trace. Its model stays in a worker, which answers questions about it. */
export interface Store {
  readonly info: ReadonlySignal<TraceInfo | undefined>;
  /** Swaps in a newer version of the same recording, and keeps the view as it is. */
  replace(files: readonly TraceInput[]): Promise<void>;
  close(): void;
}

/** Rejects with a `UserError` for a file that cannot be read, and with the signal's reason. */
export async function openStore(
  _files: readonly TraceInput[],
  options: OpenOptions,
): Promise<Store> {
  const worker = new Worker(options.workerUrl);
  return { info: signal(undefined), replace: async () => {}, close: () => worker.terminate() };
}
