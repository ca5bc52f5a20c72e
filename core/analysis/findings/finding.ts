import type { Milliseconds } from '../../model/model';
import type { ActorRow, ResourceRow, StackRow } from '../../model/rows';
import type { Blame } from '../causes/cause';
import type { Series } from '../periodic/series';
import type { Route } from '../requests/routes';

/** Every kind of finding, with its heading. */
export const FINDING_TITLES = {
  deadlock: 'Deadlock',
  stuck: 'Waiting since before the recording',
  'lock-order': 'Opposite lock orders',
  'lock-starvation': 'Lock starvation',
  'lock-convoy': 'Lock convoy',
  'lock-held-waiting': 'Lock held while waiting',
  'lock-held-long': 'Lock held for long',
  'gil-convoy': 'GIL convoy',
  'gil-held': 'GIL held for long',
  'loop-blocked': 'Blocked event loop',
  'loop-saturated': 'Saturated event loop',
  'loop-not-woken': 'Event loop not woken',
  'gil-bound': 'Threads take turns on the GIL',
  'gc-pauses': 'Garbage collection pauses',
  'pool-saturated': 'Saturated pool',
  'pool-held-waiting': 'Pool held across a slow call',
  'pool-leak': 'Taken and never given back',
  'pool-taken-twice': 'Pool taken twice by each holder',
  hang: 'Hang',
  'full-pipe': 'Child stuck on a full pipe',
  'dead-worker': 'Waiting for a dead worker',
  'inherited-lock': 'Lock inherited through fork',
  'kept-alive': 'Does not exit',
  'thread-died': 'Thread died',
  'slow-call': 'Slow call',
  'many-calls': 'Many small calls',
  'busy-machine': 'Busy machine',
  drift: 'Drift',
  'serial-awaits': 'Hint: awaits in a row',
  'never-awaited': 'Coroutine never awaited',
  'exception-never-retrieved': 'Exception never retrieved',
} as const;

export type FindingKind = keyof typeof FINDING_TITLES;

export interface Finding {
  readonly kind: FindingKind;
  /** What happened, in plain words with names, numbers and the line. */
  readonly summary: string;
  readonly advice: string;
  /** The names of `actors` and `resources`, each once. */
  readonly involved: readonly string[];
  /** The line to look at, and the stack that it comes from (or `NONE`). */
  readonly site?: string;
  readonly stack: StackRow;
  /** The stretch of the timeline that shows it best. */
  readonly startMs: Milliseconds;
  readonly endMs: Milliseconds;
  /** The time lost over the whole trace. */
  readonly costMs: Milliseconds;
  /** Rows of those who take part in that stretch, the culprit first. */
  readonly actors: readonly ActorRow[];
  readonly resources: readonly ResourceRow[];
}

/** A finding as its detector gives it, before those with one root cause are made one. */
export interface Draft extends Omit<Finding, 'involved' | 'site'> {
  /** The name of one who is involved without being a thread or task of the trace. */
  readonly subject?: string;
  /** Nobody who cares about time was held up, so it is a note. */
  readonly isHarmless?: boolean;
  /** Whether this finding is the reason for time that someone lost. */
  readonly explains?: (blame: Blame) => boolean;
  /** What most of its own time went to. If another finding explains that, this one is a symptom. */
  readonly dueTo?: Blame;
}

/** What a detector may read besides the model. */
export interface Context {
  /** What the detectors before it found. */
  readonly earlier: readonly Draft[];
  readonly series: readonly Series[];
  readonly routes: readonly Route[];
}
