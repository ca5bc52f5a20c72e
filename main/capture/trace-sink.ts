import type { RecordingStart } from '../../core/format/chunks';
import type { Nanoseconds } from '../../core/format/trace-event';
import { TraceWindow, type WindowSize } from '../../core/format/window/trace-window';
import { systemReason } from '../file-error';
import { openOutput, type Output } from './trace-output';

/** About ten million events, which the viewer opens with ease. */
const FLIGHT_BYTES = 96 << 20;

export interface SinkOptions {
  readonly output: string;
  /** Keep only this much of the end, in memory, and write it when the recording stops. */
  readonly lastSeconds?: number;
  /** Also keep a window of this size for a live view. */
  readonly live?: WindowSize;
}

/** Where the bytes of a recording go: to the file at once, or through a window first. */
export class TraceSink {
  /** Why the file takes no more. */
  failure: string | undefined;
  readonly flight: TraceWindow | undefined;
  private readonly output: Output;
  private readonly live: TraceWindow | undefined;

  constructor(start: RecordingStart, { output, lastSeconds, live }: SinkOptions) {
    this.output = openOutput(output);
    if (live) this.live = new TraceWindow(start, live);
    if (lastSeconds)
      this.flight = new TraceWindow(start, { seconds: lastSeconds, maxBytes: FLIGHT_BYTES });
  }

  get earlier(): string | undefined {
    return this.output.earlier;
  }

  get overflowed(): boolean {
    return this.flight?.overflowed ?? false;
  }

  write(bytes: Uint8Array, now: Nanoseconds): void {
    this.live?.push(bytes, now);
    if (this.flight) this.flight.push(bytes, now);
    else this.save(bytes);
  }

  snapshot(): Uint8Array<ArrayBuffer> {
    const window = this.live ?? this.flight;
    if (!window) throw new Error('This recording keeps no window.');
    return window.snapshot();
  }

  /** Returns the file's path, if it is kept. */
  close(keep: boolean): string | undefined {
    if (!keep) return void this.output.discard();
    if (this.flight) this.save(this.flight.snapshot());
    this.output.close();
    return this.output.path;
  }

  private save(bytes: Uint8Array): void {
    try {
      if (!this.failure) this.output.write(bytes);
    } catch (error) {
      this.failure = `cannot write ${this.output.path}: ${systemReason(error)}`;
    }
  }
}
