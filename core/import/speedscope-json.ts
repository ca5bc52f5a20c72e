/** speedscope's own format, which py-spy, rbspy, pyinstrument and others write. */
import type { FrameRow } from '../model/rows';
import { growingTable, NONE } from '../model/table';
import { CallTree } from './draft/call-tree';
import { Keys } from './draft/keys';
import { AWAITED } from './draft/slice-pairs';
import { TraceDraft } from './draft/trace-draft';
import type { JsonFormat } from './json/json-format';
import type { JsonReader } from './json/json-reader';
import { asFields, asList, asNumber, asText } from './json/loose';
import { MAX_EVENTS, MAX_THREADS, tooMany } from './limits';

const US_PER_MS = 1000;
const US_PER_UNIT = new Map([
  ['nanoseconds', 1e-3],
  ['microseconds', 1],
  ['milliseconds', US_PER_MS],
  ['seconds', 1e6],
]);
const PY_SPY_NAME = /^(?:Process (\d+) )?Thread (\w+) "(.*)"$/;

/** All profiles share one list of events and one of samples. A profile's part ends where the next begins. */
interface Profile {
  readonly fields: Map<string, unknown>;
  readonly firstEvent: number;
  readonly firstSample: number;
  readonly weights: number[];
}

export class SpeedscopeJson implements JsonFormat {
  private readonly draft = new TraceDraft('speedscope');
  private readonly profiles: Profile[] = [];
  private readonly frames: FrameRow[] = [];
  /** Frames may come after the profiles, so until the end a stack is a node: a frame and a caller. */
  private readonly nodes = new Keys<string>('call stacks');
  private readonly samples: number[] = [];
  private readonly events = growingTable({ at: 'float', frame: 'float', opens: 'byte' });
  private hasSchema = false;

  constructor(private readonly json: JsonReader) {}

  get isRecognised(): boolean {
    return (
      this.hasSchema ||
      this.profiles.some(({ fields }) => /^(evented|sampled)$/.test(asText(fields.get('type'))))
    );
  }

  member(key: string): Promise<unknown> | undefined {
    const { json, draft } = this;
    if (key === 'profiles') return json.largeElements(() => this.readProfile());
    if (key === 'shared') return this.readFrames();
    if (key !== 'name' && key !== '$schema') return undefined;
    return json.read(() => {
      const text = asText(json.value());
      if (key === 'name') draft.title = draft.texts.shortened(text);
      else this.hasSchema = text.includes('speedscope');
    });
  }

  toDraft(): TraceDraft {
    const { draft } = this;
    const tree = new CallTree(draft);
    for (const [key, node] of this.nodes) {
      const [caller, frame] = key.split(' ').map(Number);
      tree.add(node, this.frameOf(frame));
      if (caller !== NONE) tree.link(node, caller);
    }
    this.profiles.forEach((_, at) => this.addProfile(at, tree));
    if (this.samples.length > 0) {
      draft.builder.warn(
        'speedscope files give samples a weight but no time, so they are laid end to end, and threads may not line up.',
      );
    }
    return draft;
  }

  private async readFrames(): Promise<void> {
    const { json, frames } = this;
    for await (const key of json.members()) {
      if (key !== 'frames') await json.skip();
      else {
        await json.elements(() => {
          const { name, file, line, col } = asFields(json.value());
          const frame = this.draft.texts.frame(
            asText(name),
            asText(file),
            asNumber(line),
            asNumber(col),
          );
          if (frames.push(frame) > MAX_EVENTS) throw tooMany(MAX_EVENTS, 'frames');
        });
      }
    }
  }

  private async readProfile(): Promise<void> {
    const { json, events, samples } = this;
    const [fields, weights] = [new Map<string, unknown>(), [] as number[]];
    const profile = { fields, weights, firstEvent: events.length, firstSample: samples.length };
    if (this.profiles.push(profile) > MAX_THREADS) throw tooMany(MAX_THREADS, 'profiles');
    for await (const key of json.members()) {
      if (key === 'events') await json.elements(() => this.addEvent(json.value()));
      else if (key === 'samples') await json.elements(() => this.addSample(json.value()));
      else if (key === 'weights') {
        await json.elements(() => {
          if (weights.push(json.number()) > MAX_EVENTS) throw tooMany(MAX_EVENTS, 'samples');
        });
      } else if (/^(type|name|unit|startValue|endValue)$/.test(key)) {
        fields.set(key, await json.read(() => json.value()));
      } else await json.skip();
    }
  }

  private addEvent(event: unknown): void {
    const { type, at, frame } = asFields(event);
    this.draft.countEvent();
    if (type !== 'O' && type !== 'C') return this.draft.repairs.leaveOut('events of unknown types');
    this.events.push({ at: asNumber(at), frame: asNumber(frame), opens: Number(type === 'O') });
  }

  private addSample(frames: unknown): void {
    this.draft.countEvent();
    let node = NONE;
    for (const frame of asList(frames)) {
      node = this.nodes.obtain(`${node} ${asNumber(frame)}`, () => this.nodes.size);
    }
    this.samples.push(node);
  }

  private frameOf(index: number): FrameRow {
    if (this.frames[index] !== undefined) return this.frames[index];
    this.draft.repairs.add('unknownFrame');
    return this.draft.texts.frame('(unknown)');
  }

  private addProfile(index: number, tree: CallTree): void {
    const { draft, events } = this;
    const { cast, axis, texts } = draft;
    const { fields, weights, firstEvent, firstSample } = this.profiles[index];
    const next = this.profiles.at(index + 1);
    const given = asText(fields.get('name'));
    const [, pid = '0', tid = String(index), name = given] = PY_SPY_NAME.exec(given) ?? [];
    const process = cast.process(pid);
    if (pid === '0') cast.nameProcess(process, draft.title || 'profile');
    const thread = cast.thread(process, tid);
    cast.nameActor(thread, name);

    const unit = US_PER_UNIT.get(asText(fields.get('unit')));
    if (!unit) draft.builder.warn('A profile is not measured in time; each unit is shown as 1 ms.');
    const usPerUnit = unit ?? US_PER_MS;
    const timeOf = (value: number): number => axis.fromMicroseconds(value * usPerUnit);
    let value = asNumber(fields.get('startValue')) || 0;
    axis.cover(timeOf(value));
    axis.cover(timeOf(asNumber(fields.get('endValue'))));

    for (const [at, node] of this.samples.slice(firstSample, next?.firstSample).entries()) {
      const weight = weights[at] >= 0 && weights[at] < Infinity ? weights[at] : NaN;
      const stack = node === NONE ? NONE : tree.stackOf(node);
      draft.sample(thread, timeOf(value + weight), stack, (weight * usPerUnit) / US_PER_MS);
      value += weight || 0;
    }
    for (let event = firstEvent; event < (next?.firstEvent ?? events.length); event++) {
      const [time, frame] = [timeOf(events.at[event]), this.frameOf(events.frame[event])];
      const frameName = draft.tables.frames.name[frame];
      if (Number.isNaN(time)) draft.repairs.add('noTime');
      else if (!events.opens[event]) draft.slices.end(thread, time, frameName, NONE);
      else {
        const slice = draft.slices.add(thread, time, AWAITED, frameName, NONE, NONE);
        draft.tables.slices.stack[slice] = texts.stack(frame, NONE);
      }
    }
  }
}
