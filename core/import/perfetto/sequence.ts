import { NONE } from '../../model/table';
import { Keys } from '../draft/keys';
import type { Clock } from './clocks';
import type { InternedData, Location, Packet } from './messages';

const TEXT_KINDS = [
  'categories',
  'names',
  'annotationNames',
  'annotationStrings',
  'logBodies',
] as const;
type TextKind = (typeof TEXT_KINDS)[number];

/** What the packets of one writer leave for its later ones. */
export class Sequence {
  /** False from a loss of packets until the writer starts afresh. */
  isSound = true;
  defaults: Packet['defaults'];
  /** The thread last described, which is that of events without a track. */
  thread = NONE;
  /** The time of the last event that gave its own as a difference. */
  legacyUs = 0n;
  readonly clocks = new Map<number, Clock>();
  readonly counterTotals = new Map<bigint, number>();
  private readonly texts = new Map<TextKind, Keys<bigint, string>>();
  private readonly locations = new Keys<bigint, Location>('source locations');

  clear(): void {
    this.isSound = true;
    this.defaults = undefined;
    this.counterTotals.clear();
    this.texts.clear();
    this.locations.clear();
  }

  intern(data: InternedData): void {
    for (const kind of TEXT_KINDS) {
      if (!data[kind]) continue;
      const texts = this.texts.get(kind) ?? new Keys<bigint, string>('interned names');
      this.texts.set(kind, texts);
      for (const { iid = 0n, text = '' } of data[kind]) texts.set(iid, text);
    }
    for (const location of data.locations ?? []) this.locations.set(location.iid ?? 0n, location);
  }

  text(kind: TextKind, iid: bigint | undefined): string | undefined {
    return iid === undefined ? undefined : this.texts.get(kind)?.get(iid);
  }

  location(iid: bigint | undefined): Location | undefined {
    return iid === undefined ? undefined : this.locations.get(iid);
  }
}
