import type { TraceEvent } from '../../format/trace-event';
import type { ModelBuilder } from '../model-builder';
import { NONE } from '../table';

/** Turns the ids that one stream gave its strings, frames and stacks into rows of the model. */
export class Definitions {
  /** True once an id was used that the stream never defined. */
  incomplete = false;
  private readonly strings: number[] = [NONE];
  private readonly frames: number[] = [NONE];
  private readonly stacks: number[] = [NONE];

  constructor(private readonly builder: ModelBuilder) {}

  defineText({ a: id, text }: TraceEvent): void {
    if (id !== 0) this.strings[id] = this.builder.string(text);
  }

  defineFrame({ a: id, b: name, c: file, d: line, e: column }: TraceEvent): void {
    if (id === 0) return;
    this.frames[id] = this.builder.frame(this.string(name), this.string(file), line, column);
  }

  defineStack({ a: id, b: caller, c: frameId }: TraceEvent): void {
    if (id === 0) return;
    const frame = this.frames[frameId] ?? this.missing();
    this.stacks[id] = frame === NONE ? NONE : this.builder.stack(frame, this.stack(caller));
  }

  string(id: number): number {
    return this.strings[id] ?? this.missing();
  }

  text(id: number): string {
    return this.builder.strings[this.string(id)] ?? '';
  }

  stack(id: number): number {
    return this.stacks[id] ?? this.missing();
  }

  missing(): typeof NONE {
    this.incomplete = true;
    return NONE;
  }
}
