import { ChunkReader } from '../../core/format/chunk-reader';
import { type Chunk, ChunkType, encodeChunk, fileHeader } from '../../core/format/chunks';
import { parseStart } from '../../core/format/recording-facts';
import { TraceWindow, type WindowSize } from '../../core/format/window/trace-window';
import { UserError } from '../../core/user-error';
import type { Output } from '../capture/trace-output';
import { systemReason } from '../file-error';
import { toJson } from './frames';
import { rememberOrigin } from './origins';
import type { Remote } from './remote';

/** A trace that comes from the far side. Only whole chunks are written, so it opens wherever it ends. */
export class ArrivingTrace {
  hasEvents = false;
  /** Whether it was closed and kept. */
  isSaved = false;
  window: TraceWindow | undefined;
  private readonly reader = new ChunkReader((chunk) => this.add(chunk));
  private header: Uint8Array | undefined;
  private startedAt = 0;
  private hasEnd = false;
  private isClosed = false;

  constructor(
    readonly output: Output,
    private readonly remote: Remote,
    private readonly live?: WindowSize,
  ) {}

  push(bytes: Uint8Array): void {
    // The far side's own header is kept, since it may write an earlier version of the format.
    this.header ??= bytes.slice(0, fileHeader().length);
    this.reader.push(bytes);
  }

  close(keep: boolean): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.isSaved = keep;
    if (keep) this.output.close();
    else this.output.discard();
  }

  /** Ends a trace whose rest will never come, with `warning` in it. An empty one is not kept. */
  cutShort(warning: string): void {
    try {
      const payload = toJson({ complete: false, warnings: [warning] });
      if (this.hasEvents && !this.hasEnd && !this.isClosed)
        this.add({ type: ChunkType.End, stream: 0, sequence: 0, payload });
    } catch {
      // The disk is full. A trace opens without its last chunk too.
    }
    this.close(this.hasEvents);
  }

  private add(chunk: Chunk): void {
    const start = chunk.type === ChunkType.Start && parseStart(chunk.payload);
    if (start && this.header && !this.startedAt) {
      this.startedAt = performance.now();
      this.window = this.live && new TraceWindow(start, this.live);
      rememberOrigin(start, this.remote);
      this.write(this.header);
    }
    this.write(encodeChunk(chunk));
    this.hasEvents ||= chunk.type === ChunkType.Events;
    this.hasEnd ||= chunk.type === ChunkType.End;
  }

  private write(bytes: Uint8Array): void {
    this.window?.push(bytes, (performance.now() - this.startedAt) * 1e6);
    try {
      this.output.write(bytes);
    } catch (error) {
      throw new UserError(`cannot write ${this.output.path}: ${systemReason(error)}`);
    }
  }
}
