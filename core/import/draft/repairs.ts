/** Everything that an importer mends or leaves out by the event, and how the user is told. */
import { formatBytes, formatCount, formatNumber } from '../../text/units';
import type { Damage } from '../damage';
import { MAX_ARGUMENT_BYTES, MAX_NAME_LENGTH } from '../limits';
import type { Pairing } from './slice-pairs';

/** Each is what was done, and the noun for what it was done to: `Skipped 2 ends that …`. */
const SENTENCES = {
  notAnEvent: ['Skipped # without a phase ("ph").', 'list item'],
  noTime: ['Skipped # without a usable time.', 'event'],
  endWithoutBegin: ['Skipped # for which no slice was open.', 'end event'],
  endMisnamed: ['Let # close an open slice of another name.', 'end event'],
  endAmbiguous: [
    'Guessed which slice is closed by # without a name, since the events are not in order.',
    'end event',
  ],
  neverEnded: ['Found no end for #, now marked as unfinished.', 'slice'],
  noDuration: ['Found no duration for #, now marked as unfinished.', 'complete (X) event'],
  negativeDuration: ['Gave a length of 0 to # whose duration is negative.', 'complete (X) event'],
  threadDuration: ['Used the CPU time ("tdur") of # without a duration.', 'complete (X) event'],
  overlap: ['Put # on another row, for overlapping a slice without nesting in it.', 'slice'],
  asyncWithoutBegin: ['Skipped # for which nothing had begun.', 'async end event'],
  asyncNeverEnded: ['Found no end for #, now marked as unfinished.', 'async slice'],
  flowWithoutStart: ['Drew no arrow for # without a start.', 'flow end'],
  flowWithoutEnd: ['Drew no arrow for # without an end.', 'flow start'],
  notANumber: ['Skipped # without a number.', 'counter value'],
  samplesUnsorted: ['Sorted # that went back in time.', 'sample'],
  sampleWithoutTime: ['Skipped # without a usable time or weight.', 'sample'],
  unknownFrame: ['Found no definition of #.', 'stack frame'],
  unknownName: ['Found no definition for the name of #.', 'event'],
  longName: [`Cut # to ${formatCount(MAX_NAME_LENGTH, 'character')}.`, 'long name'],
  unescapedName: ['Mended # with bare quotes, which had damaged the JSON.', 'name'],
  badArguments: ['Left out the damaged arguments of #.', 'event'],
  tooManyArguments: [
    `Left out the arguments of #, having kept ${formatBytes(MAX_ARGUMENT_BYTES)} of others.`,
    'event',
  ],
  spanRepeated: ['Skipped # that came a second time.', 'span'],
  spanBackwards: ['Gave a length of 0 to # whose duration is negative.', 'span'],
  spanInCircle: ['Skipped # whose parents form a circle.', 'span'],
  damagedPacket: ['Skipped #.', 'damaged packet'],
  lostPackets: ['The tracing program itself lost packets in #.', 'place'],
  packetWithoutState: ['Skipped # whose names or clock were among lost packets.', 'packet'],
} as const;

type Repair = keyof typeof SENTENCES;

/** The repairs that leave out an event because it is damaged. */
const LOSSES: readonly Repair[] = ['noTime', 'sampleWithoutTime', 'damagedPacket'];

/** The warning names this many kinds of unread record, and counts the rest together. */
const NAMED_KINDS = 12;

export class Repairs {
  private readonly counts = new Map<Repair, number>();
  private readonly unread = new Map<string, number>();

  get damage(): Damage {
    if (LOSSES.some((repair) => this.counts.has(repair))) return 'lossy';
    return this.counts.has('unescapedName') ? 'mended' : undefined;
  }

  add(repair: Repair, count = 1): void {
    if (count > 0) this.counts.set(repair, (this.counts.get(repair) ?? 0) + count);
  }

  addAsync({ withoutBegin, misnamed, ambiguous, neverEnded }: Pairing): void {
    this.add('asyncWithoutBegin', withoutBegin);
    this.add('endMisnamed', misnamed);
    this.add('endAmbiguous', ambiguous);
    this.add('asyncNeverEnded', neverEnded);
  }

  /** Counts a sound record that has no place in the model. `kind` is a plural. */
  leaveOut(kind: string): void {
    const named = this.unread.has(kind) || this.unread.size < NAMED_KINDS ? kind : 'other records';
    this.unread.set(named, (this.unread.get(named) ?? 0) + 1);
  }

  *sentences(): Iterable<string> {
    for (const [repair, [sentence, noun]] of Object.entries(SENTENCES)) {
      const count = this.counts.get(repair as Repair);
      if (count) yield sentence.replace('#', formatCount(count, noun));
    }
    const kinds = [...this.unread].map(([kind, count]) => `${kind} (${formatNumber(count)})`);
    if (kinds.length > 0) yield `Skipped what Weft does not show: ${kinds.join(', ')}.`;
  }
}
