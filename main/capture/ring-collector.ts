import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { RING_SUFFIX } from '../../core/format/ring';
import type { Nanoseconds } from '../../core/format/trace-event';
import type { TraceWriter } from '../../core/format/trace-writer';
import { systemReason } from '../file-error';
import { AgentStream, type FilterFactory } from './agent-stream';
import { RingReader } from './ring-reader';

export interface CollectorOptions {
  readonly folder: string;
  readonly origin: Nanoseconds;
  readonly writer: TraceWriter;
  readonly filters: readonly FilterFactory[];
  readonly isAlive: (pid: number) => boolean;
}

/** Finds the rings of a session folder as they appear, and empties them until their agents are gone. */
export class RingCollector {
  /** How many agents have been seen. */
  streamCount = 0;
  /** Of the streams that have ended. */
  eventCount = 0;
  droppedEvents = 0;
  endedAt: Nanoseconds = 0;
  /** Whether a process ended without its agent's goodbye. */
  someVanished = false;
  readonly warnings: string[] = [];
  /** Every process that has had an agent. */
  readonly seenPids = new Set<number>();
  private readonly streams = new Map<string, AgentStream>();
  private readonly unreadable = new Set<string>();

  constructor(private readonly options: CollectorOptions) {}

  /** The processes whose agents are still at work. */
  get pids(): number[] {
    return [...new Set([...this.streams.values()].map(({ ring }) => ring.pid))];
  }

  collect(now: Nanoseconds): void {
    this.discover();
    for (const [name, stream] of this.streams) {
      // Asked first: a process that is gone by now has nothing to add after the drain.
      const alive = this.options.isAlive(stream.ring.pid);
      try {
        stream.drain(alive ? now : undefined);
        if (alive && !stream.ring.closed) continue;
        if (!stream.finished) this.someVanished = true;
      } catch (error) {
        this.warnings.push(
          `Process ${stream.ring.pid} was recorded only in part: ${systemReason(error)}.`,
        );
        stream.ring.askToStop();
      }
      this.close(name, stream);
    }
  }

  flush(): void {
    for (const stream of this.streams.values()) stream.flush();
  }

  askToStop(): void {
    for (const { ring } of this.streams.values()) ring.askToStop();
  }

  closeAll(): void {
    for (const [name, stream] of this.streams) this.close(name, stream);
  }

  private discover(): void {
    const { folder, origin, writer, filters } = this.options;
    for (const name of this.list()) {
      if (!name.endsWith(RING_SUFFIX) || this.streams.has(name) || this.unreadable.has(name))
        continue;
      try {
        const ring = new RingReader(join(folder, name), origin);
        this.streams.set(name, new AgentStream(ring, writer.addStream(), filters));
        this.streamCount++;
        this.seenPids.add(ring.pid);
      } catch (error) {
        this.unreadable.add(name);
        this.warnings.push(`A process was not recorded: ${systemReason(error)}.`);
      }
    }
  }

  private list(): string[] {
    try {
      return readdirSync(this.options.folder).sort();
    } catch {
      // The folder went with its container, or was cleaned away. Open rings can still be read.
      return [];
    }
  }

  private close(name: string, stream: AgentStream): void {
    this.streams.delete(name);
    this.endedAt = Math.max(this.endedAt, stream.close());
    this.eventCount += stream.eventCount;
    this.droppedEvents += stream.droppedEvents;
  }
}
