/** Holds a trace to budgets, for a CI job. */
import type { Milliseconds, Model } from '../../model/model';
import type { Analysed } from '../analyse';
import { unobservedLocks, type Worst, worstBlock, worstDrift, worstJitter } from './worst-cases';
import { worstLockWait } from './worst-lock-wait';
import { worstRoute } from './worst-route';

export interface Budgets {
  readonly maxJitter?: Milliseconds;
  readonly maxDrift?: Milliseconds;
  readonly maxBlock?: Milliseconds;
  readonly maxLockWait?: Milliseconds;
  readonly maxP99?: Milliseconds;
  /** Holds only the route of this name to the budget for the p99. */
  readonly route?: string;
  /** Holds only the series of this name to the budgets for jitter and drift. */
  readonly series?: string;
}

/** `unknown` means that the trace lacks the data. */
export interface Verdict {
  readonly budget: string;
  readonly status: 'passed' | 'failed' | 'unknown';
  readonly limitMs?: Milliseconds;
  readonly actualMs?: Milliseconds;
  /** Who was worst and why, or what is missing. */
  readonly detail: string;
}

function judge({ gaps }: Model, budget: string, limitMs: Milliseconds, worst: Worst): Verdict {
  const { ms: actualMs, detail = '' } = worst;
  if (actualMs !== undefined && actualMs > limitMs)
    return { budget, status: 'failed', limitMs, actualMs, detail };
  const missing =
    worst.missing ??
    (gaps.length > 0 ? 'events were dropped, and the worst may be among them' : undefined);
  return {
    budget,
    status: missing ? 'unknown' : 'passed',
    limitMs,
    actualMs,
    detail: missing ?? detail,
  };
}

function judgeDeadlocks({ model, analysis }: Analysed): Verdict {
  const found = analysis.findings.filter(({ kind }) => kind === 'deadlock');
  if (found.length > 0)
    return {
      budget: 'deadlock',
      status: 'failed',
      detail: found.map(({ summary }) => summary).join(' '),
    };
  const missing = unobservedLocks(model);
  return { budget: 'deadlock', status: missing ? 'unknown' : 'passed', detail: missing ?? 'none' };
}

/** A verdict for each budget that was set, and last the one on deadlocks. */
export function checkBudgets(trace: Analysed, budgets: Budgets): Verdict[] {
  const measures: [string, Milliseconds | undefined, () => Worst][] = [
    ['p99', budgets.maxP99, () => worstRoute(trace, budgets.route)],
    ['jitter', budgets.maxJitter, () => worstJitter(trace, budgets.series)],
    ['drift', budgets.maxDrift, () => worstDrift(trace, budgets.series)],
    ['loop block', budgets.maxBlock, () => worstBlock(trace)],
    ['lock wait', budgets.maxLockWait, () => worstLockWait(trace)],
  ];
  return [
    ...measures.flatMap(([name, limit, measure]) =>
      limit === undefined ? [] : judge(trace.model, name, limit, measure()),
    ),
    judgeDeadlocks(trace),
  ];
}
