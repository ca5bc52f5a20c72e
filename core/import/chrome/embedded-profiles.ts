import type { ActorRow } from '../../model/rows';
import { Keys } from '../draft/keys';
import type { DraftTime } from '../draft/time-axis';
import type { DraftPart, TraceDraft } from '../draft/trace-draft';
import { asFields, asNumber, type Fields } from '../json/loose';
import { MAX_THREADS } from '../limits';
import { V8Profile } from '../v8-profile';
import type { ChromeEvent } from './chrome-event';

interface Embedded {
  /** That of the `Profile` event. Chunks are written by the profiler's own thread. */
  thread: ActorRow;
  start: DraftTime;
  readonly chunks: { readonly time: number; readonly data: Fields }[];
}

/** V8 profiles inside a trace: whole in a `CpuProfile` event, or a `Profile` and its chunks. */
export class EmbeddedProfiles implements DraftPart {
  private readonly profiles = new Keys<string, Embedded>('profiles', MAX_THREADS);

  constructor(private readonly draft: TraceDraft) {
    draft.include(this);
  }

  /** False if the event is not part of a profile. */
  take(event: ChromeEvent): boolean {
    const name = this.draft.texts.of(event.name);
    if (name !== 'CpuProfile' && name !== 'Profile' && name !== 'ProfileChunk') return false;
    const data = asFields(asFields(event.parseArguments()).data);
    const whole = asFields(data.cpuProfile);
    if (!data.cpuProfile && data.startTime === undefined) return name === 'ProfileChunk';

    const key =
      name === 'CpuProfile' ? String(this.profiles.size) : `${event.process()} ${event.id}`;
    const profile = this.profiles.obtain(key, () => ({
      thread: event.thread(),
      start: NaN,
      chunks: [],
    }));
    this.draft.axis.cover(event.time);
    if (name !== 'ProfileChunk') {
      profile.thread = event.thread();
      // Chromium moves the times of events to the trace's clock, but not those in their arguments.
      profile.start =
        name === 'Profile'
          ? event.time
          : this.draft.axis.fromMicroseconds(asNumber(whole.startTime));
    }
    if (data.cpuProfile) profile.chunks.push({ time: event.time, data });
    return true;
  }

  complete(): void {
    for (const { thread, start, chunks } of this.profiles.values()) {
      const profile = new V8Profile(this.draft);
      for (const { data } of chunks.sort((a, b) => a.time - b.time)) {
        profile.addPart(data.cpuProfile, data.timeDeltas);
      }
      profile.addSamples(thread, start);
    }
  }
}
