import type { Milliseconds } from '../../model/model';
import { NONE } from '../../model/table';
import { totalMs } from '../causes/blame-sums';
import { type Blame, Cause, CAUSE_NAMES } from '../causes/cause';
import type { Schedule } from './series';

const NEGLIGIBLE_MS = 1e-9;
const OWN_CAUSES: readonly Cause[] = [Cause.Work, Cause.Io, Cause.Unknown];

function byCause(blames: readonly Blame[]): number[] {
  const sums = CAUSE_NAMES.map(() => 0);
  for (const { cause, ms } of blames) sums[cause] += ms;
  return sums;
}

function withMs(blame: Blame, ms: Milliseconds): Blame {
  const { cause, actor, resource, stack, start, end } = blame;
  return { cause, ms, actor, resource, stack, start, end };
}

/**
 * Turns what a series spent its rounds on into parts that add up to each tick's jitter.
 *
 * With a fixed delay the two are the same. A loop that compensates absorbs its usual work, so a
 * late tick is blamed on what exceeded the usual, and an early one pays back the latest delays.
 */
export class JitterLedger {
  private usual: number[] | undefined;
  private readonly debts: Blame[] = [];

  constructor(private readonly schedule: Schedule) {}

  /** `spent` is the round's time outside its planned sleep, which ended with a tick at `time`. */
  settle(spent: readonly Blame[], jitter: Milliseconds, time: Milliseconds): readonly Blame[] {
    const absorbed = totalMs(spent) - jitter;
    let parts: readonly Blame[];
    if (jitter < 0) parts = this.payBack(-jitter, time);
    else if (absorbed > NEGLIGIBLE_MS) parts = this.excess(spent, jitter, absorbed);
    else if (absorbed > -NEGLIGIBLE_MS) parts = spent;
    else parts = [...spent, unattributed(Cause.Work, -absorbed, time)];
    if (this.schedule === 'fixed-delay') return parts;

    const late = byCause(jitter > 0 ? parts : []);
    this.usual = byCause(spent).map((ms, cause) => Math.max(0, ms - late[cause]));
    if (jitter > 0) for (const part of parts.toSorted((a, b) => a.ms - b.ms)) this.debts.push(part);
    return parts;
  }

  private excess(spent: readonly Blame[], jitter: Milliseconds, absorbed: Milliseconds): Blame[] {
    const now = byCause(spent);
    const usual = this.usual ?? now.map((ms, cause) => (OWN_CAUSES.includes(cause) ? ms : 0));
    const usualMs = usual.reduce((sum, ms) => sum + ms);
    const allowance = usualMs > absorbed ? absorbed / usualMs : 1;
    const over = now.map((ms, cause) => Math.max(0, ms - usual[cause] * allowance));
    const overMs = over.reduce((sum, ms) => sum + ms);
    return spent
      .filter(({ cause }) => over[cause] > 0)
      .map((each) =>
        withMs(each, (each.ms / now[each.cause]) * (over[each.cause] / overMs) * jitter),
      );
  }

  private payBack(early: Milliseconds, time: Milliseconds): Blame[] {
    const parts: Blame[] = [];
    let left = early;
    while (left > NEGLIGIBLE_MS) {
      const debt = this.debts.pop();
      if (!debt) {
        // Nothing was owed: the timer fired early, or the loop was quicker than in its first round.
        const cause = this.schedule === 'fixed-delay' ? Cause.Timer : this.mainUsualCause();
        parts.push(unattributed(cause, -left, time));
        break;
      }
      const paid = Math.min(left, debt.ms);
      if (paid < debt.ms) this.debts.push(withMs(debt, debt.ms - paid));
      parts.push(withMs(debt, -paid));
      left -= paid;
    }
    return parts;
  }

  private mainUsualCause(): Cause {
    return this.usual ? this.usual.indexOf(Math.max(...this.usual)) : Cause.Work;
  }
}

function unattributed(cause: Cause, ms: Milliseconds, time: Milliseconds): Blame {
  return { cause, ms, actor: NONE, resource: NONE, stack: NONE, start: time, end: time };
}
