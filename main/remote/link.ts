/** Carries messages and several streams of bytes over one pipe in each direction. */
import type { Readable, Writable } from 'node:stream';
import { messageOf } from '../../core/user-error';
import { type Frame, FrameType, FrameWriter, fromJson, readFrames, toJson } from './frames';

const BEAT_MS = 1000;
/** A peer that has missed this many beats counts as gone. */
const MOST_MISSED_BEATS = 30;
const USUAL_BACKLOG_BYTES = 1 << 20;

interface Source {
  readonly readable: Readable;
  readonly limit: number;
  backlog: number;
}

export interface LinkEvents {
  onMessage(message: unknown): void;
  /** The peer has sent nothing for too long, as when the network is gone without a word. */
  onSilence(): void;
}

export class Link {
  /** Resolves when nothing more will arrive: with the cause, if it is more than the end of the pipe. */
  readonly closed: Promise<string | undefined>;
  /** Counted in beats and not by the clock, so that a machine that has slept does not blame its peer. */
  missedBeats = 0;
  private readonly writer: FrameWriter;
  private readonly sources = new Map<number, Source>();
  private readonly sinks = new Map<number, Writable>();
  private settle!: (cause: string | undefined) => void;
  private beat: NodeJS.Timeout | undefined;
  private isOpen = true;

  constructor(
    input: Readable,
    output: Writable,
    private readonly events: LinkEvents,
  ) {
    this.closed = new Promise((resolve) => (this.settle = resolve));
    this.writer = new FrameWriter((bytes) => this.isOpen && output.write(bytes));
    const read = readFrames((frame) => this.isOpen && this.receive(frame));
    input.on('data', (bytes: Buffer) => {
      this.missedBeats = 0;
      try {
        read(bytes);
      } catch (error) {
        this.close(messageOf(error));
      }
    });
    for (const event of ['end', 'close', 'error']) input.on(event, () => this.close());
    // What the peer sent before it left may still be on its way in, so only the input ends the link.
    output.on('error', () => {});
  }

  send(message: object): void {
    this.writer.write(FrameType.Message, 0, toJson(message));
  }

  /**
   * Sends all that `readable` gives. It is paused while the peer is over `limit` bytes behind. The
   * pipe itself is never paused, so a stream that nobody reads cannot hold up a signal.
   */
  forward(stream: number, readable: Readable, limit = USUAL_BACKLOG_BYTES): void {
    const source = { readable, limit, backlog: 0 };
    this.sources.set(stream, source);
    readable.on('data', (bytes: Buffer) => {
      this.writer.writeData(stream, bytes);
      if ((source.backlog += bytes.length) > limit) readable.pause();
    });
    for (const event of ['end', 'error'])
      readable.once(event, () => this.writer.write(FrameType.End, stream));
  }

  /** Writes what the peer forwards. If that fails, the peer closes its source, as a pipe would. */
  deliver(stream: number, writable: Writable): void {
    this.sinks.set(stream, writable);
    writable.on('error', () => {
      if (this.sinks.delete(stream)) this.writer.write(FrameType.Unwanted, stream);
    });
  }

  close(cause?: string): void {
    this.isOpen = false;
    clearInterval(this.beat);
    this.settle(cause);
  }

  private receive({ type, stream, payload }: Frame): void {
    // Not before the peer's first frame: a password may take any time to type.
    this.beat ??= setInterval(() => {
      this.writer.write(FrameType.Beat);
      if (++this.missedBeats === MOST_MISSED_BEATS) this.events.onSilence();
    }, BEAT_MS);
    const source = this.sources.get(stream);
    const sink = this.sinks.get(stream);
    if (type === FrameType.Message) this.events.onMessage(fromJson(payload));
    else if (type === FrameType.End) sink?.end();
    else if (type === FrameType.Unwanted) source?.readable.destroy();
    else if (type === FrameType.Data) {
      sink?.write(payload, () =>
        this.writer.write(FrameType.Taken, stream, toJson(payload.length)),
      );
    } else if (type === FrameType.Taken && source) {
      source.backlog -= Number(fromJson(payload));
      if (source.backlog <= source.limit) source.readable.resume();
    }
  }
}
