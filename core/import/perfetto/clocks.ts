import type { Packet } from './messages';

export interface Clock {
  readonly isIncremental: boolean;
  readonly unitNs: bigint;
  /** What to add to its nanoseconds to get those of the trace. */
  readonly offsetNs: bigint;
  /** Its latest reading, in its own units. */
  reading: bigint;
}

const REALTIME = 1;
/** That of times inside an event, as opposed to its packet. */
export const MONOTONIC = 3;
const BOOTTIME = 6;

function isOfSequence(clock: number): boolean {
  return clock >= 64 && clock < 128;
}

/** Turns the readings of all clocks into nanoseconds of the trace's, by way of the snapshots. */
export class Clocks {
  private primary: number | undefined;
  private readonly shared = new Map<number, Clock>();

  /** The time since the Unix epoch at which the trace's clock reads 0; NaN if no snapshot tells. */
  get epochMs(): number {
    return -Number(this.shared.get(REALTIME)?.offsetNs ?? NaN) / 1e6;
  }

  addSnapshot(
    { clocks = [], primary }: NonNullable<Packet['clocks']>,
    own: Map<number, Clock>,
  ): void {
    const readings = clocks.map(({ id = 0, time = 0n, unitNs, isIncremental }) => {
      return { id, time, unitNs: unitNs || 1n, isIncremental: Boolean(isIncremental) };
    });
    const shared = readings.filter(({ id }) => !isOfSequence(id));
    this.primary ??=
      primary ?? (shared.some(({ id }) => id === BOOTTIME) ? BOOTTIME : shared.at(0)?.id);
    const mapOf = (id: number): Map<number, Clock> => (isOfSequence(id) ? own : this.shared);
    const anchor =
      shared.find(({ id }) => id === this.primary) ??
      [...shared, ...readings].find(({ id }) => mapOf(id).has(id)) ??
      shared.at(0) ??
      readings.at(0);
    if (!anchor) return;
    const nowNs = anchor.time * anchor.unitNs + (mapOf(anchor.id).get(anchor.id)?.offsetNs ?? 0n);
    for (const { id, time, unitNs, isIncremental } of readings) {
      const offsetNs = nowNs - time * unitNs;
      mapOf(id).set(id, { isIncremental, unitNs, offsetNs, reading: time });
    }
  }

  /** Undefined for a sequence's clock that no snapshot has defined. It moves an incremental clock on. */
  toTrace(
    time: bigint,
    clock: number | undefined,
    own: ReadonlyMap<number, Clock>,
  ): bigint | undefined {
    if (!clock) return time;
    const known = (isOfSequence(clock) ? own : this.shared).get(clock);
    if (!known) return isOfSequence(clock) ? undefined : time;
    known.reading = known.isIncremental ? known.reading + time : time;
    return known.reading * known.unitNs + known.offsetNs;
  }
}
