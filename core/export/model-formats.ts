import type { Series } from '../analysis/periodic/series';
import type { Model } from '../model/model';
import { chromeJson } from './chrome';
import { csvTable } from './csv';
import { otlpJson } from './otlp';
import { perfettoTrace } from './perfetto';

export interface ModelFormat {
  /** With its dot. */
  readonly extension: string;
  readonly mediaType: string;
  write(model: Model, series: readonly Series[]): Iterable<Uint8Array>;
}

/** The exports that are made from a model. A web page is made from the file: see html-page.ts. */
export const MODEL_FORMATS = {
  chrome: { extension: '.json', mediaType: 'application/json', write: chromeJson },
  perfetto: { extension: '.pftrace', mediaType: 'application/octet-stream', write: perfettoTrace },
  otlp: { extension: '.json', mediaType: 'application/json', write: otlpJson },
  csv: { extension: '.csv', mediaType: 'text/csv', write: csvTable },
} as const satisfies Record<string, ModelFormat>;

export type ModelFormatName = keyof typeof MODEL_FORMATS;
