/** Makes a trace fit to share: see anonymous-text.ts for what is taken out of its text. */
import { ChunkReader } from '../format/chunk-reader';
import { type Chunk, ChunkType, encodeChunk, fileHeader } from '../format/chunks';
import { EventDecoder } from '../format/event-decoder';
import { EventEncoder } from '../format/event-encoder';
import { EventKind } from '../format/events';
import { parseEnd, parseStart } from '../format/recording-facts';
import { unwrap } from '../import/bytes/unwrap';
import type { TraceSource } from '../import/open-trace';
import type { Model } from '../model/model';
import { NONE } from '../model/table';
import { anonymizer } from './anonymous-text';
import { chromeJson } from './chrome';
import { otlpJson } from './otlp';

/** For the formats that are written from a model. Other tools' arguments may hold anything, and go. */
export function anonymousModel(model: Model, knownUsers?: readonly string[]): Model {
  const hide = anonymizer(model, knownUsers);
  const { info, slices, marks } = model;
  const withoutArguments = (length: number) => ({ args: new Int32Array(length).fill(NONE) });
  return {
    ...model,
    info: { ...info, title: hide(info.title), warnings: info.warnings.map(hide) },
    strings: model.strings.map(hide),
    processes: model.processes.map((process) => ({
      ...process,
      name: hide(process.name),
      pid: hide(process.pid),
      runtime: hide(process.runtime),
    })),
    slices: { ...slices, ...withoutArguments(slices.length) },
    marks: { ...marks, ...withoutArguments(marks.length) },
  };
}

function payloadOf({ type, payload }: Chunk, hide: (text: string) => string): Uint8Array {
  if (type === ChunkType.Events) {
    const [decoder, encoder] = [new EventDecoder(payload), new EventEncoder()];
    for (const { event } = decoder; decoder.next();) {
      if (event.kind === EventKind.Text) event.text = hide(event.text);
      encoder.write(event);
    }
    return encoder.take();
  }
  const [start, end] = [parseStart(payload), parseEnd(payload)];
  const facts =
    type === ChunkType.Start
      ? start && { ...start, title: hide(start.title) }
      : end && { ...end, warnings: end.warnings.map(hide) };
  return new TextEncoder().encode(JSON.stringify(facts ?? null));
}

async function* anonymousRecording(
  source: TraceSource,
  hide: (text: string) => string,
): AsyncIterable<Uint8Array> {
  const ready = [fileHeader()];
  const reader = new ChunkReader((chunk) =>
    ready.push(encodeChunk({ ...chunk, payload: payloadOf(chunk, hide) })),
  );
  // The model has told of any damage.
  for await (const bytes of (await unwrap(source.chunks(), () => {})).chunks) {
    reader.push(bytes);
    yield* ready.splice(0);
  }
  reader.end();
  yield* ready;
}

/**
 * For a web page, which holds files. `model` is that of `source` alone. A recording stays a whole
 * recording, and another tool's trace becomes an export.
 */
export function anonymousSource(
  source: TraceSource,
  model: Model,
  knownUsers?: readonly string[],
): TraceSource {
  const { format } = model.info;
  if (format === 'weft') {
    return {
      name: 'trace.weft',
      chunks: () => anonymousRecording(source, anonymizer(model, knownUsers)),
    };
  }
  return {
    name: 'trace.json',
    async *chunks() {
      const anonymous = anonymousModel(model, knownUsers);
      yield* format === 'otlp' ? otlpJson(anonymous) : chromeJson(anonymous, []);
    },
  };
}
