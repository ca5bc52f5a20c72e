import type { ActorRow, ProcessRow, StringRow } from '../../model/rows';
import { growingTable, NONE } from '../../model/table';
import { Keys } from './keys';
import { groupRows, outermostOrder, reorderRows } from './rows';
import { SlicePairs } from './slice-pairs';
import type { DraftTime } from './time-axis';
import type { DraftPart, TraceDraft } from './trace-draft';

/**
 * Async slices and instants, which belong together by an id rather than by a thread. Those of one id
 * are a track, and each outermost slice of a track becomes a task.
 */
export class AsyncTracks implements DraftPart {
  readonly pairs: SlicePairs;
  /** The thread on which each track was first seen. */
  private readonly threads: ActorRow[] = [];
  private readonly instants = growingTable({
    track: 'row',
    time: 'float',
    name: 'row',
    args: 'row',
  });
  private readonly tracks = new Keys<string>('async ids');

  constructor(private readonly draft: TraceDraft) {
    this.pairs = SlicePairs.apart(draft.texts);
    draft.axis.include(this.pairs.slices, this.pairs.ends, this.instants);
    draft.include(this);
  }

  find(key: string): number | undefined {
    return this.tracks.get(key);
  }

  track(key: string, thread: ActorRow): number {
    return this.tracks.obtain(key, () => this.threads.push(thread) - 1);
  }

  processOf(track: number): ProcessRow {
    return this.draft.tables.actors.process[this.threads[track]];
  }

  instant(track: number, time: DraftTime, name: StringRow, args: StringRow): void {
    this.instants.push({ track, time, name, args });
  }

  complete(): void {
    this.draft.repairs.addAsync(this.pairs.pair(this.threads.length));
  }

  place(): void {
    const { draft, threads, instants } = this;
    const { slices } = this.pairs;
    const { actors, marks } = draft.tables;
    reorderRows(slices, outermostOrder(slices, slices.actor, threads.length));
    const instantsOf = groupRows(instants, instants.track, threads.length, instants.time);
    let row = 0;
    for (const [track, thread] of threads.entries()) {
      let task = actors.length;
      for (let until = -1; row < slices.length && slices.actor[row] === track; row++) {
        const [start, end, name] = [slices.start[row], slices.end[row], slices.name[row]];
        if (start >= until) draft.cast.job(actors.process[thread], name, thread);
        const actor = actors.length - 1;
        if (start >= until) actors.start[actor] = start;
        actors.end[actor] = until = Math.max(until, end);
        const copy = draft.slices.add(
          actor,
          start,
          end,
          name,
          slices.category[row],
          slices.args[row],
        );
        draft.tables.slices.open[copy] = slices.open[row];
      }
      if (instantsOf.count(track) === 0) continue;
      for (const instant of instantsOf.of(track)) {
        const time = instants.time[instant];
        while (task < actors.length && actors.end[task] < time) task++;
        const actor = task < actors.length && actors.start[task] <= time ? task : thread;
        const [name, args] = [instants.name[instant], instants.args[instant]];
        marks.push({ actor, time, name, args, stack: NONE, period: NaN });
      }
    }
  }
}
