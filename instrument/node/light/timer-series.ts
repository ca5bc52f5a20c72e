/** Tells which timers repeat which, while no promise or I/O is followed. */
import { INFERRED } from '../../../core/format/events';
import { Author, type Place, type Site, siteOf } from '../code/sites';
import { afterPause } from '../following';
import { schedulingBudget, schedulingSite, Source, sourceOf } from '../loop/callback-names';
import { type Lineage, step } from '../loop/steps';
import { Family } from '../loop/tasks';
import type { Timeout } from '../loop/timeout';
import { Timer } from '../loop/timers';
import { type Nanoseconds, now, NS_PER_MS } from '../ring/stream';
import { describeTimer } from '../probes/timers';

/** A timer that is armed this long after the last one fired, or two periods, does not repeat it. */
const MAX_GAP = 1000 * NS_PER_MS;

interface Sleeper {
  readonly source: Source;
  readonly family: Family;
}

interface Series {
  /** The latest timer of a source, and whether it was ever one of several at a time. */
  latest: Timeout;
  overlaps: boolean;
  fired?: { readonly lineage: Lineage; readonly at: Nanoseconds };
}

const sleepers = new Map<Place, Sleeper>();
const sleeperOfFamily = new Map<Family | undefined, Sleeper>();
let series = new WeakMap<object, Series>();
// Rounds that were followed have come in between.
afterPause.push(() => (series = new WeakMap()));

/** A loop around a sleep is known by the outermost of the user's lines, on which it resumes. */
function sleeperHere(): Sleeper | undefined {
  const { family } = step.task ?? {};
  if (!(family?.mayCapture(schedulingBudget) ?? schedulingBudget.take()))
    return sleeperOfFamily.get(family);
  let site: Site | undefined;
  for (let at = schedulingSite(sleeperHere, false); at; at = at.caller) {
    if (at.place.author === Author.User) site = siteOf(at.place);
  }
  if (!site) return undefined;
  let sleeper = sleepers.get(site.place);
  if (!sleeper) {
    const name = site.place.name || 'async function';
    sleeper = { source: new Source(name, false, false), family: new Family(name, site) };
    sleepers.set(site.place, sleeper);
    sleeperOfFamily.set(sleeper.family, sleeper);
  }
  return sleeper;
}

/**
 * If work awaits I/O between two timers, nothing links them. The second is taken to repeat the first
 * if no two timers of that callback have ever been pending at once.
 */
function deduceLineage(source: Source, timeout: Timeout): Lineage | undefined {
  const known = series.get(source);
  if (!known) return void series.set(source, { latest: timeout, overlaps: false });
  const { fired, latest } = known;
  known.overlaps ||= !latest._destroyed && step.lineage?.source !== source;
  known.latest = timeout;
  known.fired = undefined;
  const maxGap = Math.max(MAX_GAP, 2 * timeout._idleTimeout * NS_PER_MS);
  return fired && !known.overlaps && now() - fired.at < maxGap ? fired.lineage : undefined;
}

/** Called as the step of a timer ends. */
export function rememberFiring(): void {
  const { lineage } = step;
  const known = lineage && series.get(lineage.source as Source);
  if (known && !lineage.timer.isArmed) known.fired = { lineage, at: now() };
}

export function armLightTimer(timeout: Timeout): Timer | undefined {
  if (timeout._repeat !== null) return describeTimer(timeout).arm(undefined);
  let source = sourceOf(timeout._onTimeout);
  const sleeper = source.isResolver ? sleeperHere() : undefined;
  if (source.isResolver && !sleeper) return undefined;
  source = sleeper?.source ?? source;

  const { lineage } = step;
  const deduced = deduceLineage(source, timeout);
  // A timer that is armed in another timer's callback belongs to that one, unless both are sleeps
  // of one loop.
  const isOwn =
    !lineage || (sleeper !== undefined && lineage.timer.family.name === sleeper.family.name);
  const isDeduced = deduced !== undefined && isOwn && lineage?.source !== source;
  if (isDeduced) step.lineage = deduced;
  const timer = sleeper
    ? new Timer(timeout, source, sleeper.family, sleeper.family.site, now())
    : describeTimer(timeout);
  step.lineage = lineage;
  timer.accuracy = isDeduced ? INFERRED : 0;
  return timer.arm(undefined);
}
