/** A wait from before an attach that never ended. Its holder came too early to be seen. */
import { greatest, group, max, min, range, sum } from 'd3-array';
import { Outcome, ResourceKind, WaitReason } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName, resourceName } from '../../model/names';
import type { WaitRow } from '../../model/rows';
import { Accuracy } from '../../model/schema';
import { formatDuration } from '../../text/units';
import { holdsAt, INSTANT_MS } from '../causes/blockers';
import { isKind, isMutex, isUserStack } from '../queries';
import { HANG } from '../thresholds';
import { pastLockFunction } from '../user-path';
import { at, listOf, sentences } from '../wording';
import type { Draft } from './finding';

function isStuck(model: Model, wait: WaitRow): boolean {
  const { waits } = model;
  if (waits.accuracy[wait] !== Accuracy.Inferred || waits.outcome[wait] !== Outcome.Open)
    return false;
  const [resource, end] = [waits.resource[wait], waits.woken[wait]];
  // A package's idle workers wait on a cell too.
  const isLock = isKind(model, resource, ResourceKind.Atomics)
    ? isUserStack(model, waits.stack[wait])
    : isMutex(model, resource);
  return (
    isLock &&
    waits.reason[wait] === WaitReason.Turn &&
    end - waits.start[wait] >= HANG.timeOutMs &&
    holdsAt(model, resource, end - INSTANT_MS).length === 0
  );
}

function draftOf(model: Model, stuck: readonly WaitRow[]): Draft {
  const { waits } = model;
  const lengthOf = (wait: WaitRow): number => waits.woken[wait] - waits.start[wait];
  const longest = greatest(stuck, lengthOf) ?? stuck[0];
  const stack = pastLockFunction(model, waits.stack[longest]);
  const actors = stuck.map((wait) => waits.actor[wait]);
  const isCell = isKind(model, waits.resource[longest], ResourceKind.Atomics);
  const what = isCell ? 'in Atomics.wait' : `for ${resourceName(model, waits.resource[longest])}`;
  const were = stuck.length > 1 ? 'were' : 'was';
  const who = listOf(actors.map((actor) => actorName(model, actor)).sort());
  return {
    kind: 'stuck',
    summary: sentences(
      `${who} ${were} already waiting ${what}${at(model, stack)} when Weft attached,`,
      `and still ${were} ${formatDuration(lengthOf(longest))} later, when the recording ended.`,
      isCell
        ? 'Whether this is a lock, and who holds it, is not known.'
        : 'Who holds it is not known.',
    ),
    advice:
      'If this wait should have ended, record from before it begins to see the holder: use "weft record", or attach earlier with --last.',
    stack,
    startMs: min(stuck, (wait) => waits.start[wait]) ?? 0,
    endMs: max(stuck, (wait) => waits.woken[wait]) ?? 0,
    costMs: sum(stuck, lengthOf),
    actors,
    resources: stuck.map((wait) => waits.resource[wait]),
  };
}

export function stuckWaits(model: Model): Draft[] {
  const { waits } = model;
  const stuck = range(waits.length).filter((wait) => isStuck(model, wait));
  const placeOf = (wait: WaitRow): string =>
    resourceName(model, waits.resource[wait]) +
    at(model, pastLockFunction(model, waits.stack[wait]));
  return [...group(stuck, placeOf).values()].map((alike) => draftOf(model, alike));
}
