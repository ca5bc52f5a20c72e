/**
 * In a command that the relay runs, traces and Weft's own words go to the near side through one
 * descriptor. They stay in order, so "saved" is never shown before the trace is on the user's disk.
 */
import { writeFileSync } from 'node:fs';
import { FILE_HEADER_BYTES } from '../../../core/format/chunks';
import type { Output } from '../../capture/trace-output';
import { FrameType, FrameWriter, toJson } from '../frames';
import type { RecorderMessage } from '../protocol';

/** Its value is the path for a trace that can no longer be sent. */
export const RELAYED_VARIABLE = 'WEFT_RELAYED';
export const CHANNEL_DESCRIPTOR = 3;

class RecorderChannel {
  private readonly writer = new FrameWriter((bytes) => writeFileSync(CHANNEL_DESCRIPTOR, bytes));
  private fileCount = 0;

  constructor(private readonly rescuePath: string) {}

  send(message: RecorderMessage): void {
    try {
      this.writer.write(FrameType.Message, 0, toJson(message));
    } catch {
      // The near side is gone. The next write of a trace finds that out too, and stops the recording.
    }
  }

  /** Stands in for the file at `path` on the near side. */
  open(path: string, isNumbered?: boolean): Output {
    const file = ++this.fileCount;
    let isFirst = true;
    this.send({ kind: 'open', file, path, isNumbered });
    const write = (bytes: Uint8Array): void => {
      try {
        this.writer.writeData(file, bytes);
      } catch (error) {
        // A flight recorder writes its whole window at once, and nobody else has any of it.
        if (isFirst && bytes.length > FILE_HEADER_BYTES)
          writeFileSync(this.rescuePath, bytes, { flag: 'wx', mode: 0o600 });
        throw error;
      } finally {
        isFirst = false;
      }
    };
    return {
      path,
      earlier: undefined,
      write,
      close: () => this.send({ kind: 'close', file, keep: true }),
      discard: () => this.send({ kind: 'close', file, keep: false }),
    };
  }
}

function takeChannel(): RecorderChannel | undefined {
  const rescuePath = process.env[RELAYED_VARIABLE];
  // The program that is recorded must not inherit it.
  Reflect.deleteProperty(process.env, RELAYED_VARIABLE);
  return rescuePath ? new RecorderChannel(rescuePath) : undefined;
}

/** Undefined unless the relay runs this Weft. */
export const recorderChannel = takeChannel();
