/** The source files that a window's traces name. The host reads them itself: it distrusts the page. */
import { stat } from 'node:fs/promises';
import { ChunkReader } from '../../core/format/chunk-reader';
import { ChunkType, isWeftFile } from '../../core/format/chunks';
import { EventDecoder } from '../../core/format/event-decoder';
import { EventKind } from '../../core/format/events';
import { textOf } from '../../core/model/names';
import { originOf } from '../remote/origins';
import type { Remote } from '../remote/remote';
import { fileSource, loadTrace } from '../trace-file';

/** Adds the file of each frame to `files`, and pauses after each piece of the trace. */
async function* findFiles(trace: string, files: Set<string>): AsyncGenerator<void> {
  // A recording is only skimmed, since a second model of it would cost as much as the page's.
  const textsByStream = new Map<number, Map<number, string>>();
  const reader = new ChunkReader(({ type, stream, payload }) => {
    if (type !== ChunkType.Events) return;
    const texts = textsByStream.get(stream) ?? new Map<number, string>();
    textsByStream.set(stream, texts);
    const decoder = new EventDecoder(payload);
    const { event } = decoder;
    while (decoder.next()) {
      if (event.kind === EventKind.Text) texts.set(event.a, event.text);
      else if (event.kind === EventKind.Frame) files.add(texts.get(event.c) ?? '');
    }
  });
  let isRecording = false;
  for await (const bytes of fileSource(trace).chunks()) {
    isRecording ||= isWeftFile(bytes);
    if (!isRecording) break;
    reader.push(bytes);
    yield;
  }
  if (isRecording) return reader.end();
  const model = await loadTrace(trace);
  for (const file of model.frames.file) files.add(textOf(model, file));
}

/** Reads no further than a question needs, and anew if the trace has changed, as a live one does. */
class TraceFiles {
  readonly origin: Remote | undefined;
  private readonly files = new Set<string>();
  private search?: AsyncGenerator<void>;
  private version?: string;

  constructor(private readonly trace: string) {
    this.origin = originOf(trace);
  }

  async has(file: string): Promise<boolean> {
    if (await this.readUntil(file)) return true;
    const { size, mtimeMs } = await stat(this.trace);
    if (this.version !== `${size} ${mtimeMs}`) {
      this.version = `${size} ${mtimeMs}`;
      this.search = findFiles(this.trace, this.files);
    }
    return this.readUntil(file);
  }

  async close(): Promise<void> {
    await this.search?.return(undefined);
  }

  private async readUntil(file: string): Promise<boolean> {
    const { search, files } = this;
    while (search && !files.has(file) && !(await search.next()).done);
    return files.has(file);
  }
}

export class NamedCode {
  /** The latest last. */
  private readonly traces = new Map<string, TraceFiles>();

  /** Notes a trace that the window shows. Nothing is read until a file is asked about. */
  add(trace: string): void {
    const files = this.traces.get(trace) ?? new TraceFiles(trace);
    this.traces.delete(trace);
    this.traces.set(trace, files);
  }

  async has(file: string): Promise<boolean> {
    return (await this.latestWith(file)) !== undefined;
  }

  /** Where the latest trace that names `file` was recorded, if that was on another machine. */
  async originOf(file: string): Promise<Remote | undefined> {
    // Usually none was, and then no trace has to be read.
    if (![...this.traces.values()].some(({ origin }) => origin)) return undefined;
    return (await this.latestWith(file))?.origin;
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.traces.values()].map((files) => files.close()));
  }

  private async latestWith(file: string): Promise<TraceFiles | undefined> {
    for (const files of [...this.traces.values()].reverse()) {
      // A trace that is gone, or is none, names nothing.
      if (await files.has(file).catch(() => false)) return files;
    }
    return undefined;
  }
}
