/** Native code that keeps the GIL cannot be pre-empted, so it stops every other thread. */
import { greatest, group, sum } from 'd3-array';
import { ResourceKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import { actorName } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, HoldRow, ResourceRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { holdersOf } from '../causes/holders';
import { codeAt, sampledCode } from '../causes/running-code';
import { lengthOf, nameKey, resourcesOfKind, type Stretch } from '../queries';
import { longReadySpans } from '../ready-spans';
import { GIL } from '../thresholds';
import { howOften, inCode, sentences } from '../wording';
import { offCpuNote, wasDescheduled } from './descheduled';
import type { Context, Draft } from './finding';
import { caresAboutTime, isLibrarysOwn } from './harm';

/** The part of a hold in which `victim`, the first to want the GIL, was kept from it. */
interface Stall extends Stretch {
  readonly hold: HoldRow;
  readonly victim: ActorRow;
}

function findStalls(model: Model, gil: ResourceRow): Stall[] {
  const { holds, spans, index } = model;
  const long = index.holdsByResource
    .of(gil)
    .filter(
      (hold) =>
        holds.end[hold] - holds.start[hold] >= GIL.longHoldMs &&
        !(holds.flags[hold] & HoldFlag.Lost),
    );
  const stalls = new Map<number, Stall>();
  for (const span of longReadySpans(model, gil)) {
    const [victim, from, to] = [spans.actor[span], spans.start[span], spans.end[span]];

    for (let at = firstAfter(long, holds.end, from); holds.start[long[at]] < to; at++) {
      const hold = long[at];
      const [start, end] = [Math.max(from, holds.start[hold]), Math.min(to, holds.end[hold])];
      if (end - start >= GIL.longHoldMs && !stalls.has(hold))
        stalls.set(hold, { hold, victim, start, end });
    }
  }
  // Collections have a finding of their own.
  return [...stalls.values()].filter(
    (stall) =>
      !wasDescheduled(model, holds.actor[stall.hold], stall, GIL.longHoldMs) &&
      holdersOf(model, gil, stall.start, stall.end)[0].cause !== Cause.Gc,
  );
}

function draftOf(
  model: Model,
  context: Context,
  gil: ResourceRow,
  stalls: readonly Stall[],
): Draft {
  const { holds } = model;
  const worst = greatest(stalls, lengthOf) ?? stalls[0];
  const holder = holds.actor[worst.hold];
  const [main] = holdersOf(model, gil, worst.start, worst.end);
  const code =
    sampledCode(model, holder, worst) ?? codeAt(model, holds.stack[worst.hold], lengthOf(worst));
  const where = inCode(model, code, actorName(model, holder));
  const costMs = sum(stalls, lengthOf);
  return {
    kind: 'gil-held',
    summary: sentences(
      `${actorName(model, holder)} did not let go of the GIL${where && ` ${where}`}.`,
      offCpuNote(model, holder, worst),
      `That kept ${actorName(model, worst.victim)} waiting for ${formatDuration(lengthOf(worst))}.`,
      howOften(stalls.length, costMs),
    ),
    advice:
      'A call into native code is not interrupted. Give it smaller pieces of work, or run it in another process.',
    stack: code.stack,
    startMs: worst.start,
    endMs: worst.end,
    costMs,
    actors: [holder, worst.victim],
    resources: [gil],
    isHarmless:
      isLibrarysOwn(model, code.stack) &&
      !stalls.some(({ victim, start }) => caresAboutTime(model, context, victim, start)),
    explains: ({ resource, actor }) =>
      resource === gil && nameKey(model, actor) === nameKey(model, holder),
    dueTo: { ...main, cause: Cause.Gil },
  };
}

export function heldGils(model: Model, context: Context): Draft[] {
  return resourcesOfKind(model, ResourceKind.Gil).flatMap((gil) => {
    const byHolder = group(findStalls(model, gil), ({ hold }) =>
      nameKey(model, model.holds.actor[hold]),
    );
    return [...byHolder.values()].map((stalls) => draftOf(model, context, gil, stalls));
  });
}
