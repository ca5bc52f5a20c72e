/** Exports that are written from the model, and therefore in the worker. */
import { anonymousSource } from '../../core/export/anonymize';
import { MODEL_FORMATS, type ModelFormatName } from '../../core/export/model-formats';
import type { TraceInput } from '../host';
import { sourceOf } from '../shared/read-inputs';
import type { OpenTrace } from './open-trace';

/** A long export stops this often, so that the timeline's questions and a cancel get through. */
const TURN_MS = 50;

let wanted: symbol | undefined;

/** Gives undefined if it is cancelled. */
async function collect(
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  type?: string,
): Promise<Blob | undefined> {
  const mine = (wanted = Symbol());
  const parts: Blob[] = [];
  let turnEnd = performance.now() + TURN_MS;
  for await (const bytes of chunks) {
    parts.push(new Blob([bytes as BlobPart]));
    if (performance.now() < turnEnd) continue;
    await new Promise((resolve) => setTimeout(resolve));
    if (wanted !== mine) return undefined;
    turnEnd = performance.now() + TURN_MS;
  }
  return new Blob(parts, { type });
}

export const EXPORT_QUERIES = {
  exportAs(trace: OpenTrace, format: ModelFormatName): Promise<Blob | undefined> {
    const { write, mediaType } = MODEL_FORMATS[format];
    return collect(write(trace.model, trace.analysis.series), mediaType);
  },

  /** `input` must be the only file of the trace. */
  async anonymousCopy(
    { model }: OpenTrace,
    input: TraceInput,
  ): Promise<{ name: string; data: Blob } | undefined> {
    const source = anonymousSource(sourceOf(input), model);
    const data = await collect(source.chunks());
    return data && { name: source.name, data };
  },

  cancelExport(_trace: OpenTrace): void {
    wanted = undefined;
  },
};
