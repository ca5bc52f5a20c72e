import type { Model } from '../model/model';
import { UserError } from '../user-error';
import { unwrap } from './bytes/unwrap';
import type { Damage } from './damage';
import { foreignFile, refuseLookAlike } from './foreign';
import type { Importer } from './importer';
import { jsonFile } from './json-file';
import { mergeModels } from './merge-models';
import { otlpProtobuf } from './otlp/otlp-protobuf';
import { perfettoFile } from './perfetto/perfetto-file';
import { weftFile } from './weft-file';

/** The first that matches reads the file. Formats written in JSON are listed in json-file.ts. */
const IMPORTERS: readonly Importer[] = [weftFile, otlpProtobuf, perfettoFile, jsonFile];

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

const PIECE_BYTES = 1 << 20;

async function* watched(source: TraceSource, options: OpenOptions): AsyncGenerator<Uint8Array> {
  let bytesRead = 0;
  for await (const bytes of source.chunks()) {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      options.signal?.throwIfAborted();
      const piece = bytes.subarray(at, at + PIECE_BYTES);
      bytesRead += piece.length;
      options.onProgress?.(bytesRead);
      yield piece;
    }
  }
  options.signal?.throwIfAborted();
}

/** Reads a trace of any format that Weft knows, which it tells by the content. */
export async function openTrace(source: TraceSource, options: OpenOptions = {}): Promise<Model> {
  const chunks = watched(source, options);
  const damage: string[] = [];
  let lost: Damage;
  try {
    const input = await unwrap(chunks, (sentence, isCut) => {
      damage.push(sentence);
      if (!isCut) lost = 'lossy';
    });
    refuseLookAlike(input.head);
    const importer = IMPORTERS.find((each) => each.matches(input.head));
    if (!importer) throw foreignFile(input.head);
    const model = await importer.read(input, source.size);
    if (damage.length === 0) return model;
    const warnings = [...damage, ...model.info.warnings];
    const info = {
      ...model.info,
      warnings,
      complete: false,
      damage: lost ?? model.info.damage,
    };
    return { ...model, info };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const cause = damage.length > 0 ? 'its gzip data is damaged or cut short' : error.message;
    throw new UserError(`cannot open ${source.name}: ${cause}`, { cause: error });
  } finally {
    await chunks.return(undefined);
  }
}

/** Reads one or more traces onto one timeline. Progress counts the bytes of them all. */
export async function openTraces(
  sources: readonly TraceSource[],
  { onProgress, signal }: OpenOptions = {},
): Promise<Model> {
  const traces = [];
  let total = 0;
  for (const source of sources) {
    const before = total;
    const count = (bytesRead: number): void => {
      total = before + bytesRead;
      onProgress?.(total);
    };
    traces.push({
      name: source.name,
      model: await openTrace(source, { onProgress: count, signal }),
    });
  }
  return mergeModels(traces);
}
