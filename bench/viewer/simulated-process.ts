import { EventKind } from '../../core/format/events';
import { traceEvent } from '../../core/format/trace-event';
import type { StreamWriter } from '../../core/format/trace-writer';
import { Feature } from '../../core/format/vocabulary';

const FEATURES = Feature.Locks | Feature.AllSteps | Feature.LongSteps | Feature.Gc;

/** Writes the events of a made-up process, quickly enough for millions. Times are milliseconds. */
export class SimulatedProcess {
  count = 0;
  private lastId = 0;
  private seed = 1;
  private readonly event = traceEvent();

  constructor(
    private readonly stream: StreamWriter,
    pid: number,
    name: string,
    hasGil: boolean,
  ) {
    const words = [pid, 0, this.text(name), this.text(hasGil ? 'Python 3.12.4' : 'Node.js 22.3.0')];
    this.emit(0, EventKind.Process, words, FEATURES | (hasGil ? Feature.Gil : 0));
  }

  emit(ms: number, kind: EventKind, words: readonly number[], detail = 0, valueMs = NaN): void {
    const { event } = this;
    event.kind = kind;
    event.time = Math.round(ms * 1e6);
    event.detail = detail;
    event.value = Math.round(valueMs * 1e6);
    [event.a = 0, event.b = 0, event.c = 0, event.d = 0, event.e = 0] = words;
    this.stream.write(event);
    this.count++;
  }

  id(): number {
    return ++this.lastId;
  }

  text(text: string): number {
    const a = this.id();
    this.stream.write(traceEvent({ kind: EventKind.Text, a, text }));
    return a;
  }

  stack(name: string, file: string, line: number, caller = 0): number {
    const [frame, stack] = [this.id(), this.id()];
    this.emit(0, EventKind.Frame, [frame, this.text(name), this.text(file), line]);
    this.emit(0, EventKind.Stack, [stack, caller, frame]);
    return stack;
  }

  thread(name: string, flags = 0): number {
    const thread = this.id();
    this.emit(0, EventKind.Thread, [thread, this.text(name), 0, 0, thread], flags);
    return thread;
  }

  resource(name: string, kind: number): number {
    const resource = this.id();
    this.emit(0, EventKind.Resource, [resource, this.text(name), 0, 1], kind);
    return resource;
  }

  /** From 0 to 1, and the same on every run. */
  random(): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return this.seed / 2 ** 32;
  }

  finish(ms: number): void {
    this.emit(ms, EventKind.Finish, []);
    this.stream.flush();
  }
}
