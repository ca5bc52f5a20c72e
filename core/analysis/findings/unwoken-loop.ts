/** A thread gives a sleeping loop work, but does not wake it. */
import { greatest, group, sum } from 'd3-array';
import { NoticeKind, ResourceKind } from '../../format/vocabulary';
import { callName } from '../../model/call-names';
import type { Model } from '../../model/model';
import { actorName, siteOf, textOf } from '../../model/names';
import type { NoticeRow, SpanRow } from '../../model/rows';
import { formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { holdersOf } from '../causes/holders';
import { wakerOf } from '../causes/wakers';
import { noticesOfKind, resourcesOfKind } from '../queries';
import { longReadySpans } from '../ready-spans';
import { whoIs } from '../requests/owners';
import { UNWOKEN_MS } from '../thresholds';
import { at, howOften, sentences } from '../wording';
import type { Draft } from './finding';

/** The ready spans that the thread began, and that the loop slept through. */
function sleptThrough(model: Model, notice: NoticeRow): SpanRow[] {
  const { spans, waits, actors, resources, notices } = model;
  const thread = notices.actor[notice];
  const isItsDoing = (span: SpanRow): boolean =>
    waits.waker[spans.wait[span]] === thread ||
    (spans.start[span] >= notices.time[notice] - 1 && wakerOf(model, span) === thread) ||
    actors.parent[spans.actor[span]] === thread;
  return resourcesOfKind(model, ResourceKind.Loop)
    .filter((loop) => resources.process[loop] === actors.process[thread])
    .flatMap((loop) =>
      longReadySpans(model, loop).filter((span) => {
        if (spans.end[span] - spans.start[span] < UNWOKEN_MS || !isItsDoing(span)) return false;
        const [{ cause }] = holdersOf(model, loop, spans.start[span], spans.end[span]);
        return cause === Cause.Timer || cause === Cause.Unknown;
      }),
    );
}

function draftOf(model: Model, notice: NoticeRow): Draft {
  const { notices, spans } = model;
  const [thread, stack, time] = [
    notices.actor[notice],
    notices.stack[notice],
    notices.time[notice],
  ];
  const lengthOf = (span: SpanRow): number => spans.end[span] - spans.start[span];
  const delays = sleptThrough(model, notice);
  const worst = greatest(delays, lengthOf);
  const call = callName(model, stack) || textOf(model, notices.name[notice]);
  const costMs = sum(delays, lengthOf);
  return {
    kind: 'loop-not-woken',
    summary: sentences(
      `${actorName(model, thread)} called ${call}${at(model, stack)} from outside the event loop, which does not wake the loop.`,
      worst !== undefined &&
        `${whoIs(model, spans.actor[worst], spans.start[worst])} was ready for ${formatDuration(lengthOf(worst))} while the loop slept on.`,
      howOften(delays.length, costMs),
    ),
    advice:
      "asyncio's objects are not thread-safe. From another thread, go through loop.call_soon_threadsafe() or asyncio.run_coroutine_threadsafe().",
    stack,
    startMs: worst === undefined ? time : spans.start[worst],
    endMs: worst === undefined ? time : spans.end[worst],
    costMs,
    actors: worst === undefined ? [thread] : [thread, spans.actor[worst]],
    resources: worst === undefined ? [] : [spans.resource[worst]],
    isHarmless: worst === undefined,
  };
}

export function unwokenLoops(model: Model): Draft[] {
  const { actor, stack } = model.notices;
  const rows = noticesOfKind(model, NoticeKind.WrongThread).filter((row) => actor[row] >= 0);
  const byLine = group(rows, (row) => siteOf(model, stack[row]));
  return Array.from(byLine.values(), ([first]) => draftOf(model, first));
}
