import type { Milliseconds, Model } from '../../model/model';
import { growingTable, type GrowingTable, NONE, type Table } from '../../model/table';
import { firstAbove } from '../search';
import { blameKey, type BlameSink, BlameSums } from './blame-sums';
import { type Cause, CAUSE_NAMES } from './cause';

/** The names that hold a resource least are summed as one, so that a crowd costs no more. */
const MOST_NAMES = 12;

/** The stretches that one cause and name account for, by turn. */
const SHARES = {
  turn: 'float',
  /** The sum of the shares up to this one. */
  total: 'float',
  start: 'float',
  end: 'float',
  actor: 'row',
  resource: 'row',
  stack: 'row',
} as const;

interface Track {
  readonly cause: Cause;
  readonly isCrowd: boolean;
  readonly shares: Table<typeof SHARES>;
  /** For each share, the next with a longer stretch. */
  readonly nextLonger: Uint32Array;
  hint: number;
}

function linkLonger({ length, start, end }: Table<typeof SHARES>): Uint32Array {
  const next = new Uint32Array(length);
  for (let row = length - 1; row >= 0; row--) {
    let later = row + 1;
    while (later < length && end[later] - start[later] <= end[row] - start[row])
      later = next[later];
    next[row] = later;
  }
  return next;
}

/** Running sums over the turns at a resource, which answer for any range of turns at once. */
export class TurnSums {
  private readonly tracks: Track[];

  constructor(model: Model, turnCount: number, blameTurn: (sink: BlameSink, turn: number) => void) {
    const all = new BlameSums(model);
    for (let turn = 1; turn < turnCount; turn++) blameTurn(all, turn);
    const tables = new Map<number, GrowingTable<typeof SHARES>>();
    const crowds = CAUSE_NAMES.map(() => growingTable(SHARES));
    const named = all.largestFirst().slice(0, MOST_NAMES);
    for (const { cause, actor } of named)
      tables.set(blameKey(model, cause, actor), growingTable(SHARES));

    let turn = 1;
    const sink: BlameSink = {
      add(cause, ms, start, end, actor, resource, stack) {
        const shares = tables.get(blameKey(model, cause, actor)) ?? crowds[cause];
        const row = shares.add();
        shares.turn[row] = turn;
        shares.total[row] = (row > 0 ? shares.total[row - 1] : 0) + ms;
        shares.start[row] = start;
        shares.end[row] = end;
        shares.actor[row] = actor;
        shares.resource[row] = resource;
        shares.stack[row] = stack;
      },
    };
    for (; turn < turnCount; turn++) blameTurn(sink, turn);

    const trackOf = (
      cause: Cause,
      isCrowd: boolean,
      growing: GrowingTable<typeof SHARES>,
    ): Track => {
      const shares = growing.finish();
      return { cause, isCrowd, shares, nextLonger: linkLonger(shares), hint: 0 };
    };
    this.tracks = [
      ...[...tables].map(([key, shares]) => trackOf(key % CAUSE_NAMES.length, false, shares)),
      ...crowds.map((shares, cause) => trackOf(cause, true, shares)),
    ].filter(({ shares }) => shares.length > 0);
  }

  /** Blames the turns from `first` up to, but not including, `last`. */
  blame(sink: BlameSink, first: number, last: number): void {
    for (const track of this.tracks) {
      const { cause, shares, nextLonger } = track;
      const from = (track.hint = firstAbove(shares.turn, first - 1, track.hint));
      const to = firstAbove(shares.turn, last - 1, from);
      if (from === to) continue;
      let longest = from;
      while (nextLonger[longest] < to) longest = nextLonger[longest];
      const ms: Milliseconds = shares.total[to - 1] - (from > 0 ? shares.total[from - 1] : 0);
      const start = shares.start[longest];
      const end = shares.end[longest];
      const own = track.isCrowd ? Math.min(ms, end - start) : ms;
      sink.add(
        cause,
        own,
        start,
        end,
        shares.actor[longest],
        shares.resource[longest],
        shares.stack[longest],
      );
      if (own < ms) sink.add(cause, ms - own, start, start, NONE, shares.resource[longest], NONE);
    }
  }
}
