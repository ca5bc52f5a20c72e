import { openTraces, type TraceSource } from '../../core/import/open-trace';
import type { Model } from '../../core/model/model';
import { UserError } from '../../core/user-error';
import type { TraceInput } from '../host';

export interface LoadProgress {
  readonly bytesRead: number;
  /** Missing where a size is not known. */
  readonly totalBytes?: number;
}

const PROGRESS_INTERVAL_MS = 50;

async function streamOf({ name, data }: TraceInput): Promise<ReadableStream<Uint8Array>> {
  if (typeof data !== 'string') return data.stream();
  const response = await fetch(data).catch((cause: unknown) => {
    throw new UserError('Weft no longer serves it: open it again', { cause });
  });
  if (response.ok && response.body) return response.body;
  throw new UserError((await response.text()) || `${name} could not be read`);
}

export function sourceOf(input: TraceInput): TraceSource {
  return {
    name: input.name,
    size: typeof input.data === 'string' ? input.size : input.data.size,
    async *chunks() {
      // Chromium 114 cannot iterate over a stream.
      const reader = (await streamOf(input)).getReader();
      try {
        for (let next = await reader.read(); !next.done; next = await reader.read())
          yield next.value;
      } finally {
        await reader.cancel();
      }
    },
  };
}

export function readInputs(
  inputs: readonly TraceInput[],
  report: (progress: LoadProgress) => void,
): Promise<Model> {
  const sources = inputs.map(sourceOf);
  const totalBytes = sources.reduce((sum, { size }) => sum + (size ?? NaN), 0) || undefined;
  let reported = -Infinity;
  const onProgress = (bytesRead: number): void => {
    if (performance.now() - reported < PROGRESS_INTERVAL_MS && bytesRead !== totalBytes) return;
    reported = performance.now();
    report({ bytesRead, totalBytes });
  };
  return openTraces(sources, { onProgress });
}
