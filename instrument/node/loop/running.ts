/** The callback that is running, unless it is a promise's. */

/** What is to happen around the callbacks of one async resource. */
export interface Scheduled {
  /** Its callback can be called from another, as a parser's is, and is then part of that step. */
  readonly canNest?: boolean;
  /** Jobs of promises may be queued ahead of the marker of its end. After any other, none is. */
  readonly hasJobsAhead?: boolean;
  /** Begins the step. */
  enter(): void;
  /** Called before the chains that the callback made are given to tasks. */
  leave?(): void;
}

export let running: Scheduled | undefined;

export function enterCallback(scheduled: Scheduled | undefined): void {
  running = scheduled;
}

/** Nothing reports that a callback has returned, so whatever runs next calls this. */
export function leaveCallback(): void {
  const left = running;
  if (left === undefined) return;
  running = undefined;
  left.leave?.();
}
