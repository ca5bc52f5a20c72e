import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { RING_SUFFIX } from '../../core/format/ring';
import type { Nanoseconds } from '../../core/format/trace-event';
import type { TraceWriter } from '../../core/format/trace-writer';
import { systemReason } from '../file-error';
import { AgentStream, type FilterFactory } from './agent-stream';
import { RingReader } from './ring-reader';

export interface CollectorOptions {
  readonly origin: Nanoseconds;
  readonly writer: TraceWriter;
  readonly filters: readonly FilterFactory[];
  readonly isAlive: (pid: number) => boolean;
}

/** Finds the rings of session folders as they appear, and empties them until their agents are gone. */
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
  /** The folders that are searched, each with the number of rings that it has had. */
  private readonly folders = new Map<string, number>();
  private readonly unreadable = new Set<string>();

  constructor(private readonly options: CollectorOptions) {}

  /** The processes whose agents are still at work. */
  get pids(): number[] {
    return [...new Set([...this.streams.values()].map(({ ring }) => ring.pid))];
  }

  watch(folder: string): void {
    this.folders.set(folder, 0);
  }

  unwatch(folder: string): void {
    this.folders.delete(folder);
  }

  hasHadRing(folder: string): boolean {
    return Boolean(this.folders.get(folder));
  }

  isReading(folder: string): boolean {
    return [...this.streams.keys()].some((path) => dirname(path) === folder);
  }

  collect(now: Nanoseconds): void {
    for (const folder of this.folders.keys()) this.discover(folder);
    for (const [path, stream] of this.streams) {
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
      this.close(path, stream);
    }
  }

  flush(): void {
    for (const stream of this.streams.values()) stream.flush();
  }

  askToStop(): void {
    for (const { ring } of this.streams.values()) ring.askToStop();
  }

  closeAll(): void {
    for (const [path, stream] of this.streams) this.close(path, stream);
  }

  private discover(folder: string): void {
    const { origin, writer, filters } = this.options;
    for (const name of this.list(folder)) {
      const path = join(folder, name);
      if (!name.endsWith(RING_SUFFIX) || this.streams.has(path) || this.unreadable.has(path))
        continue;
      try {
        const ring = new RingReader(path, origin);
        this.folders.set(folder, (this.folders.get(folder) ?? 0) + 1);
        this.streams.set(path, new AgentStream(ring, writer.addStream(), filters));
        this.streamCount++;
        this.seenPids.add(ring.pid);
      } catch (error) {
        this.unreadable.add(path);
        this.warnings.push(`A process was not recorded: ${systemReason(error)}.`);
      }
    }
  }

  private list(folder: string): string[] {
    try {
      return readdirSync(folder).sort();
    } catch {
      // The folder went with its container, or was cleaned away. Open rings can still be read.
      return [];
    }
  }

  private close(path: string, stream: AgentStream): void {
    this.streams.delete(path);
    this.endedAt = Math.max(this.endedAt, stream.close());
    // Windows may keep a file that is still mapped, and it must not be read a second time.
    if (existsSync(path)) this.unreadable.add(path);
    this.eventCount += stream.eventCount;
    this.droppedEvents += stream.droppedEvents;
  }
}
