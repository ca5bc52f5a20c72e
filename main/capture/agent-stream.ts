import { EventKind } from '../../core/format/events';
import { type Nanoseconds, type TraceEvent, traceEvent } from '../../core/format/trace-event';
import type { StreamWriter } from '../../core/format/trace-writer';
import type { RingReader } from './ring-reader';

/** Sees each event of one stream on its way to the file. It passes it on, changed or not. */
export type EventFilter = (event: TraceEvent) => void;

/** Makes the filter of a new stream, given where its events go next. */
export type FilterFactory = (next: EventFilter) => EventFilter;

/** Carries the events of one agent from its ring to the trace, and adds what it cannot say itself. */
export class AgentStream {
  eventCount = 0;
  droppedEvents = 0;
  /** Whether the agent said goodbye. */
  finished = false;
  private latest: Nanoseconds = 0;
  private aliveAt: Nanoseconds = 0;
  private readonly write: EventFilter;

  constructor(
    readonly ring: RingReader,
    private readonly writer: StreamWriter,
    filters: readonly FilterFactory[],
  ) {
    this.write = filters.reduceRight<EventFilter>((next, filter) => filter(next), writer.write);
  }

  /** `aliveAt` is when the process was last seen to exist. */
  drain(aliveAt: Nanoseconds | undefined): void {
    this.aliveAt = aliveAt ?? this.aliveAt;
    this.ring.drain(this.take);
  }

  flush(): void {
    if (!this.finished) this.write(traceEvent({ kind: EventKind.Alive, time: this.aliveAt }));
    this.writer.flush();
  }

  /** Returns when the stream ended. */
  close(): Nanoseconds {
    const time = this.finished ? this.latest : Math.max(this.aliveAt, this.latest);
    // A process that ended with its ring full had no room to say what it dropped.
    const untold = (this.ring.dropped - this.droppedEvents) | 0;
    if (untold > 0)
      this.take(traceEvent({ kind: EventKind.Gap, time, a: untold, value: this.latest }));
    if (!this.finished) this.write(traceEvent({ kind: EventKind.Finish, inferred: true, time }));
    this.writer.flush();
    this.ring.remove();
    return time;
  }

  private readonly take = (event: TraceEvent): void => {
    this.eventCount++;
    if (event.time > this.latest) this.latest = event.time;
    if (event.kind === EventKind.Gap) this.droppedEvents += event.a;
    if (event.kind === EventKind.Finish) this.finished = true;
    this.write(event);
  };
}
