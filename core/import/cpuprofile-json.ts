/** `.cpuprofile` files, from `node --cpu-prof` and DevTools, in the present form and the old. */
import { UserError } from '../user-error';
import { TraceDraft } from './draft/trace-draft';
import { HEAP_PROFILE } from './foreign';
import type { JsonFormat } from './json/json-format';
import type { JsonReader } from './json/json-reader';
import { asFields } from './json/loose';
import { MAX_EVENTS, tooMany } from './limits';
import { V8Profile } from './v8-profile';

const US_PER_SECOND = 1e6;
/** The inspector answers `Profiler.stop` with `{ result: { profile } }`, which may be saved whole. */
const MAX_WRAPPERS = 2;

export class CpuProfileJson implements JsonFormat {
  private readonly draft = new TraceDraft('cpuprofile');
  private readonly profile = new V8Profile(this.draft);
  private readonly timestamps: number[] = [];
  private readonly times = { startTime: NaN, endTime: NaN };
  private isOldForm = false;
  private wrappers = 0;

  constructor(private readonly json: JsonReader) {}

  get isRecognised(): boolean {
    return this.profile.hasNodes;
  }

  member(key: string): Promise<unknown> | undefined {
    const { json, profile } = this;
    switch (key) {
      case 'nodes':
        return json.elements(() => profile.addNode(json.value()));
      case 'head':
        this.isOldForm = true;
        return json.read(() => {
          const head = json.value();
          if ('selfSize' in asFields(head)) throw new UserError(HEAP_PROFILE);
          profile.addNode(head);
        });
      case 'result':
      case 'profile':
        return this.wrappers < MAX_WRAPPERS ? this.readWrapped() : undefined;
      case 'samples':
      case 'timeDeltas':
        return this.readNumbers(profile[key]);
      case 'timestamps':
        return this.readNumbers(this.timestamps);
      case 'startTime':
      case 'endTime':
        return json.read(() => (this.times[key] = json.number()));
      default:
        return undefined;
    }
  }

  toDraft(): TraceDraft {
    const { draft, profile, timestamps } = this;
    const thread = draft.cast.thread(draft.cast.process('0'), '0');
    draft.cast.nameProcess(0, 'CPU profile');
    draft.cast.nameActor(thread, 'JavaScript');
    profile.samples.forEach(() => draft.countEvent());
    if (timestamps.length > 0) {
      const first = timestamps.find(Number.isFinite) ?? NaN;
      timestamps.forEach(
        (time, at) => (profile.timeDeltas[at] = time - (timestamps[at - 1] ?? first)),
      );
      profile.addSamples(thread, draft.axis.fromMicroseconds(first));
      draft.axis.cover(draft.axis.fromMicroseconds(timestamps[timestamps.length - 1]));
      return draft;
    }

    const unit = this.isOldForm ? US_PER_SECOND : 1;
    const [start, end] = [this.times.startTime * unit || 0, this.times.endTime * unit];
    if (profile.timeDeltas.length === 0 && profile.samples.length > 0 && end > start) {
      draft.builder.warn('The samples have no times, and were spread evenly over the profile.');
      profile.samples.forEach(() =>
        profile.timeDeltas.push((end - start) / profile.samples.length),
      );
    }
    draft.axis.cover(draft.axis.fromMicroseconds(start));
    if (end > start) draft.axis.cover(draft.axis.fromMicroseconds(end));
    profile.addSamples(thread, draft.axis.fromMicroseconds(start));
    return draft;
  }

  private async readWrapped(): Promise<void> {
    this.wrappers++;
    for await (const key of this.json.members()) await (this.member(key) ?? this.json.skip());
    this.wrappers--;
  }

  private readNumbers(list: number[]): Promise<void> {
    return this.json.elements(() => {
      if (list.push(this.json.number()) > MAX_EVENTS) throw tooMany(MAX_EVENTS, 'samples');
    });
  }
}
