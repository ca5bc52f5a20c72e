import { greatest, rollup, sum } from 'd3-array';
import type { Milliseconds, Model } from '../../model/model';
import type { ActorRow, HoldRow, SpanRow } from '../../model/rows';
import { State } from '../../model/schema';
import { BlameSums } from '../causes/blame-sums';
import { holdsDuring } from '../causes/blockers';
import { type Blame, Cause } from '../causes/cause';
import { TimeSplitter } from '../causes/time-splitter';
import type { Contention } from '../contention';
import { isHeld, isUserStack, lengthOf, overlap, spansDuring, type Stretch } from '../queries';
import { storyOf, WaitClass, type WaitStory } from '../waits/story';
import { spendingOf } from './spending';

/** What the holders of a lock did during one wait for it. */
export interface Holding {
  /** The longest hold of whoever had the lock most, and its share of the wait. */
  readonly hold: HoldRow;
  readonly longestShare: number;
  /** How often that holder took it anew during the wait. */
  readonly retakes: number;
  readonly holderCount: number;
  readonly meanHoldMs: Milliseconds;
  readonly spent: readonly Blame[];
  /** The longest sleep, I/O or await, if the holders spent most of their time in such. */
  readonly pause?: WaitStory;
  readonly pausedShare: number;
}

interface Held extends Stretch {
  readonly actor: ActorRow;
}

const MOST_HOLDS_STUDIED = 200;

/** Where a holder awaits a task or a job, the wait of that one, if it is on a line of the user's. */
function deepestWait(model: Model, span: SpanRow): WaitStory {
  const own = storyOf(model, span);
  const inner =
    own.class === WaitClass.Result ? spendingOf(model, own.actor, own)?.story : undefined;
  return inner && isUserStack(model, inner.stack) ? inner : own;
}

function studyPauses(model: Model, held: readonly Held[]): Pick<Holding, 'pause' | 'pausedShare'> {
  const { spans } = model;
  const pauses = held.flatMap((each) =>
    Array.from(spansDuring(model, each.actor, each))
      .filter((span) => spans.state[span] >= State.Blocked && !isHeld(model, spans.resource[span]))
      .map((span) => ({ span, ms: overlap(spans.start[span], spans.end[span], each) })),
  );
  const pausedShare = sum(pauses, ({ ms }) => ms) / sum(held, lengthOf);
  const span = greatest(pauses, ({ ms }) => ms)?.span;
  if (span === undefined || pausedShare <= 0.5) return { pausedShare };
  return { pause: deepestWait(model, span), pausedShare };
}

/** Gives nothing where nobody else held the lock, as when it serves as a signal. */
export function studyHolding(model: Model, wait: Contention): Holding | undefined {
  const { holds } = model;
  const rows = holdsDuring(model, wait.resource, wait.start, wait.end).filter(
    (hold) => holds.actor[hold] !== wait.actor,
  );
  const within = (hold: HoldRow): Milliseconds => overlap(holds.start[hold], holds.end[hold], wait);
  if (!(sum(rows, within) > lengthOf(wait) / 4)) return undefined;

  const byHolder = rollup(
    rows,
    (own) => sum(own, within),
    (hold) => holds.actor[hold],
  );
  const holder = greatest(byHolder.keys(), (each) => byHolder.get(each));
  const own = rows.filter((hold) => holds.actor[hold] === holder);
  const hold = greatest(own, within) ?? own[0];
  const stride = Math.ceil(rows.length / MOST_HOLDS_STUDIED);
  const held = Array.from(
    rows.filter((row, at) => at % stride === 0 || row === hold),
    (each) => {
      const start = Math.max(wait.start, holds.start[each]);
      return { actor: holds.actor[each], start, end: start + within(each) };
    },
  );

  const sums = new BlameSums(model);
  const splitter = new TimeSplitter(model, { sleep: Cause.Timer, followSignals: false });
  for (const { actor, start, end } of held) splitter.split(sums, actor, start, end);
  const acquisitions = (some: Uint32Array): number =>
    sum(some, (each) => Math.max(1, holds.count[each]));
  return {
    hold,
    longestShare: within(hold) / lengthOf(wait),
    retakes: acquisitions(own) - (holds.start[own[0]] <= wait.start ? 1 : 0),
    holderCount: byHolder.size,
    meanHoldMs: sum(rows, (each) => holds.end[each] - holds.start[each]) / acquisitions(rows),
    spent: sums.largestFirst(),
    ...studyPauses(model, held),
  };
}
