/** Exports that are written from the model, and therefore in the worker. */
import { MODEL_FORMATS, type ModelFormatName } from '../../core/export/model-formats';
import type { OpenTrace } from './open-trace';

/** A long export stops this often, so that the timeline's questions and a cancel get through. */
const TURN_MS = 50;

let wanted: symbol | undefined;

export const EXPORT_QUERIES = {
  /** Gives undefined if it is cancelled. */
  async exportAs(trace: OpenTrace, format: ModelFormatName): Promise<Blob | undefined> {
    const { write, mediaType } = MODEL_FORMATS[format];
    const mine = (wanted = Symbol());
    const parts: Blob[] = [];
    let turnEnd = performance.now() + TURN_MS;
    for (const bytes of write(trace.model, trace.analysis.series)) {
      parts.push(new Blob([bytes as BlobPart]));
      if (performance.now() < turnEnd) continue;
      await new Promise((resolve) => setTimeout(resolve));
      if (wanted !== mine) return undefined;
      turnEnd = performance.now() + TURN_MS;
    }
    return new Blob(parts, { type: mediaType });
  },

  cancelExport(_trace: OpenTrace): void {
    wanted = undefined;
  },
};
