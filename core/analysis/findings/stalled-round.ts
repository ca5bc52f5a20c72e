/** Periodic work that one call to the outside stopped for far longer than its rounds take. */
import { greatest, group } from 'd3-array';
import { isListening } from '../../model/call-names';
import type { Model } from '../../model/model';
import { siteOf } from '../../model/names';
import { formatDuration } from '../../text/units';
import { Cause } from '../causes/cause';
import { partsOf, type Series } from '../periodic/series';
import { isUserStack } from '../queries';
import { storyBehind } from '../requests/request-causes';
import { STALLED_ROUND } from '../thresholds';
import { at } from '../wording';
import type { Context, Draft } from './finding';
import { isLineTold } from './harm';
import { SLOW_PEER_ADVICE } from './slow-call-words';

function draftOf(model: Model, series: Series): Draft[] {
  const { name, periodMs, jitterMs, worstTick, inLibrary } = series;
  const usualMs = periodMs + jitterMs.p50;
  const blame = partsOf(series, worstTick).at(0);
  if (inLibrary || blame?.cause !== Cause.Io || !isUserStack(model, blame.stack)) return [];
  const story = storyBehind(model, blame);
  const ms = blame.end - blame.start;
  if (!story || ms < Math.max(STALLED_ROUND.ms, STALLED_ROUND.times * usualMs)) return [];
  if (isListening(story.call)) return [];
  return [
    {
      kind: 'slow-call',
      summary:
        `${name} comes round every ${formatDuration(usualMs)}, but once waited ${formatDuration(ms)} ` +
        `for ${story.what}${at(model, blame.stack)}.`,
      advice: `${SLOW_PEER_ADVICE} If the rest of the round need not wait for it, make the call in a task of its own.`,
      stack: blame.stack,
      startMs: blame.start,
      endMs: blame.end,
      costMs: ms,
      actors: [blame.actor],
      resources: [],
      explains: ({ cause, actor }) => cause === Cause.Io && actor === blame.actor,
    },
  ];
}

export function stalledRounds(model: Model, context: Context): Draft[] {
  const drafts = context.series.flatMap((series) => draftOf(model, series));
  return [...group(drafts, ({ stack }) => siteOf(model, stack)).values()]
    .flatMap((alike) => greatest(alike, ({ costMs }) => costMs) ?? [])
    .filter(({ stack }) => !isLineTold(model, context, stack));
}
