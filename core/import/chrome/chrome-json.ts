/** Chrome's Trace Event JSON: an object, an array, or events one after another. */
import { formatCount } from '../../text/units';
import { TraceDraft } from '../draft/trace-draft';
import type { JsonFormat } from '../json/json-format';
import type { JsonReader } from '../json/json-reader';
import { BAD_SYNTAX, Char, isSpace, OUT_OF_BYTES } from '../json/scanner';
import { ChromeEvents } from './chrome-events';
import { EventScanner } from './event-scanner';
import { refinePySpy } from './py-spy';
import { StackFrames } from './stack-frames';
import { SystemEvents } from './system-events';
import { describeVizTracer, refineVizTracer } from './viztracer';

/** Each adds what the conventions of one writer tell, and leaves other files alone. */
const DIALECTS: readonly ((draft: TraceDraft) => void)[] = [refineVizTracer, refinePySpy];

/** Members that give the epoch of the file's clock, with their units in a millisecond. */
const EPOCH_UNITS = new Map([
  ['baseTimeNanoseconds', 1e6],
  ['beginningOfTime', 1e3],
]);

const MIN_BYTES_PER_SLICE = 70;
const MAX_RESERVED_SLICES = 1 << 24;

/** After this many damaged places, the rest of the file is skipped. */
const MAX_DAMAGED_PLACES = 10_000;

export class ChromeJson implements JsonFormat {
  isRecognised = false;
  /** The first byte that could not be read among the events. */
  damagedAt: number | undefined;
  private readonly draft = new TraceDraft('chrome');
  private readonly events = new ChromeEvents(this.draft);
  private readonly frames = new StackFrames(this.draft);
  private readonly system = new SystemEvents(this.draft);
  private readonly event: EventScanner;
  private damagedPlaces = 0;
  private attempts = 0;
  /** True from damage until the next whole event. Meanwhile an object may be only part of an event. */
  isLost = false;

  constructor(
    private readonly json: JsonReader,
    fileBytes: number,
  ) {
    this.draft.slices.reserve(
      Math.min(MAX_RESERVED_SLICES, Math.ceil(fileBytes / MIN_BYTES_PER_SLICE)),
    );
    this.event = new EventScanner(json, this.draft);
    for (const dialect of DIALECTS) this.draft.include({ refine: () => dialect(this.draft) });
  }

  member(key: string, firstElement?: number): Promise<unknown> | undefined {
    const { json, draft } = this;
    const epochUnit = EPOCH_UNITS.get(key);
    if (epochUnit) return json.read(() => (draft.epochMs = json.number() / epochUnit));
    if (key === 'viztracer_metadata')
      return json.read(() => describeVizTracer(draft, json.value()));
    if (key === 'stackFrames') return this.frames.read(json);
    if (key === 'systemTraceEvents') return this.system.read(json);
    if (key === 'traceEvents' && firstElement !== undefined) {
      return this.readEvents().then(() => (this.isRecognised ||= this.damagedAt === undefined));
    }
    // A `.cpuprofile` has `samples` too, but its are numbers.
    return key === 'samples' && firstElement === Char.OpenObject ? this.readSamples() : undefined;
  }

  /** Whether the object at the reader is itself an event, as far as the bytes at hand tell. */
  isAtEvent(): boolean {
    const { json } = this;
    const start = json.at;
    try {
      json.expect(Char.OpenObject);
      for (let key = json.key(); key !== 'ph'; key = json.key()) {
        if (key === 'traceEvents') return false;
        json.skipValue();
        json.expect(Char.Comma);
      }
      return true;
    } catch (error) {
      if (error !== OUT_OF_BYTES && error !== BAD_SYNTAX) throw error;
      return false;
    } finally {
      json.at = start;
    }
  }

  /** Reads an array of events, or events without brackets. Damage costs only the events it touches. */
  async readEvents(): Promise<void> {
    const { json } = this;
    const hasBrackets = json.take(Char.OpenArray);
    if (hasBrackets && (await json.next()) === Char.CloseArray) this.isRecognised = true;
    for (;;) {
      try {
        await json.sequence(() => this.readEvent());
        break;
      } catch (error) {
        if (error !== BAD_SYNTAX || ++this.attempts > MAX_DAMAGED_PLACES) throw error;
        this.damagedAt ??= json.offset;
        if (!this.isLost) this.damagedPlaces++;
        this.isLost = true;
        if (!(await this.findNextEvent())) return;
      }
    }
    if (hasBrackets) await json.read(() => json.expect(Char.CloseArray));
  }

  toDraft(): TraceDraft {
    if (this.damagedAt !== undefined) {
      const places = formatCount(this.damagedPlaces, 'place');
      this.draft.damaged(
        `The JSON is damaged in ${places}, first at byte ${this.damagedAt}; the events there were skipped.`,
      );
    }
    return this.draft;
  }

  private readEvent(): void {
    const { event, draft } = this;
    event.scanOrMend();
    if (event.phase === '') {
      if (this.isLost) throw BAD_SYNTAX;
      return draft.repairs.add('notAnEvent');
    }
    this.isRecognised = true;
    this.isLost = false;
    draft.countEvent();
    this.events.add(event);
  }

  /** Moves to the next `{` that follows a `}` or begins a line. False at the end of the file. */
  private async findNextEvent(): Promise<boolean> {
    const { json } = this;
    let isBetween = false;
    do {
      for (const { bytes, end } = json; json.at < end; json.at++) {
        const byte = bytes[json.at];
        if (byte === Char.OpenObject && isBetween) return true;
        if (byte === Char.CloseObject || byte === 0x0a) isBetween = true;
        else if (byte !== Char.Comma && !isSpace(byte)) isBetween = false;
      }
    } while (await json.fill());
    return false;
  }

  private readSamples(): Promise<void> {
    const { json, event } = this;
    return json.elements(() => {
      event.scan();
      this.isRecognised ||= !Number.isNaN(event.time);
      this.draft.countEvent();
      this.events.sample(event);
    });
  }
}
