import type { Milliseconds, Model } from '../../model/model';
import { ModelBuilder } from '../../model/model-builder';
import type { ActorRow, CounterRow, StackRow, StringRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { MAX_EVENTS, tooMany } from '../limits';
import { Cast } from './cast';
import { FlowPoints } from './flow-points';
import { nestSlices } from './nest-slices';
import { Repairs } from './repairs';
import { SlicePairs } from './slice-pairs';
import { Texts } from './texts';
import { type DraftTime, TimeAxis } from './time-axis';
import { weighSamples } from './weigh-samples';

/** Work that has to wait for the end of the file, at the stage of `finish` that it needs. */
export interface DraftPart {
  /** Times are still those of the draft, and more may be added. */
  complete?(): void;
  /** Times are in milliseconds; slices may still be added. */
  place?(): void;
  /** Slices are sorted by actor and nested, and actors have their lifetimes. */
  refine?(): void;
}

/** A clock that reads between the years 2000 and 2200 is taken to count from the Unix epoch. */
const EPOCH_RANGE_MS = [946e9, 7258e9];

/**
 * A model in the making, which every importer of another tool's format fills. It takes events in
 * any order, mends what they leave open, and says what it mended.
 */
export class TraceDraft {
  readonly builder = new ModelBuilder();
  readonly tables = this.builder.tables;
  readonly repairs = new Repairs();
  readonly texts = new Texts(this.builder, this.repairs);
  readonly cast = new Cast(this.builder, this.texts);
  readonly axis = new TimeAxis();
  /** Their tracks are actors. */
  readonly slices = new SlicePairs(this.tables.slices, this.texts);
  readonly flows = new FlowPoints();
  title = '';
  /** Whether the format lets slices of one actor run side by side, so that this needs no warning. */
  allowsOverlaps = false;
  /** The time since the Unix epoch at which the file's clock reads 0, if the file says. */
  epochMs: Milliseconds = NaN;
  private readonly parts: DraftPart[] = [];
  private eventCount = 0;
  private isComplete = true;
  private isDamaged = false;

  constructor(private readonly format: string) {
    const { slices, marks, samples, counterValues, cpu } = this.tables;
    this.axis.include(slices, marks, samples, counterValues, cpu);
    this.axis.include(this.slices.ends, this.flows.points);
  }

  include(part: DraftPart): void {
    this.parts.push(part);
  }

  countEvent(): void {
    if (++this.eventCount > MAX_EVENTS) throw tooMany(MAX_EVENTS, 'events');
  }

  mark(actor: ActorRow, time: DraftTime, name: StringRow, args: StringRow, stack = NONE): void {
    const { marks } = this.tables;
    const row = marks.add();
    marks.actor[row] = actor;
    marks.time[row] = time;
    marks.name[row] = name;
    marks.args[row] = args;
    marks.stack[row] = stack;
    marks.period[row] = NaN;
  }

  /** Without a weight, it stands for the time since the thread's last sample. */
  sample(thread: ActorRow, time: DraftTime, stack: StackRow, weight: Milliseconds = NaN): void {
    if (!Number.isFinite(time)) return this.repairs.add('sampleWithoutTime');
    const { samples } = this.tables;
    const row = samples.add();
    samples.thread[row] = thread;
    samples.time[row] = time;
    samples.stack[row] = stack;
    samples.weight[row] = weight;
  }

  counterValue(counter: CounterRow, time: DraftTime, value: number): void {
    if (Number.isFinite(value)) this.tables.counterValues.push({ counter, time, value });
    else this.repairs.add('notANumber');
  }

  cutShort(sentence: string): void {
    this.isComplete = false;
    this.builder.warn(sentence);
  }

  /** Says that part of the file could not be read. */
  damaged(sentence: string): void {
    this.isDamaged = true;
    this.cutShort(sentence);
  }

  finish(): Model {
    const { builder, tables, repairs, parts } = this;
    for (const part of parts) part.complete?.();
    const { withoutBegin, misnamed, ambiguous, neverEnded } = this.slices.pair(
      tables.actors.length,
    );
    repairs.add('endWithoutBegin', withoutBegin);
    repairs.add('endMisnamed', misnamed);
    repairs.add('endAmbiguous', ambiguous);
    repairs.add('neverEnded', neverEnded);

    const { durationMs, clockStartMs, strayCount, strayMs } = this.axis.settle();
    if (strayCount > 0) {
      builder.warn(
        `Left out ${formatCount(strayCount, 'event')} up to ${formatDuration(strayMs)} away from the rest, as being on another clock.`,
      );
    }
    for (const part of parts) part.place?.();
    const overlaps = nestSlices(tables.slices, tables.actors.length);
    if (!this.allowsOverlaps) repairs.add('overlap', overlaps);
    this.flows.link(tables, repairs);
    weighSamples(builder);
    this.cast.measure(durationMs);
    for (const part of parts) part.refine?.();

    for (const sentence of repairs.sentences()) builder.warn(sentence);
    const { slices, marks, samples, counterValues, flows, spans } = tables;
    if ([slices, marks, samples, counterValues, flows, spans].every(({ length }) => length === 0)) {
      builder.warn('The file holds no events to show.');
    }
    const wallStartMs = [clockStartMs, clockStartMs + this.epochMs].find(
      (time) => time > EPOCH_RANGE_MS[0] && time < EPOCH_RANGE_MS[1],
    );
    const { format, title, eventCount, isComplete: complete } = this;
    return builder.finish({
      damage: this.isDamaged ? 'lossy' : repairs.damage,
      format,
      title,
      durationMs,
      clockStartMs,
      wallStartMs,
      eventCount,
      complete,
      droppedEvents: 0,
    });
  }
}
