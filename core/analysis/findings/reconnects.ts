/** A script or a background task that spends its time on calls which each open a connection. */
import { greatest, group, sum } from 'd3-array';
import { Outcome, PeerKind } from '../../format/vocabulary';
import type { Model } from '../../model/model';
import type { WaitRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { isUserStack, siteFrame } from '../queries';
import { requestOf, whoIs } from '../requests/owners';
import { RECONNECTS, SLOW_REQUEST } from '../thresholds';
import { storyOfWait } from '../waits/story';
import { at } from '../wording';
import type { Context, Draft } from './finding';
import { isLineTold } from './harm';

function draftOf(model: Model, own: readonly WaitRow[]): Draft[] {
  const { start, woken, channel } = model.waits;
  const connections = new Set(own.map((wait) => channel[wait])).size;
  const [startMs, endMs] = [start[own[0]], woken[own[own.length - 1]]];
  const costMs = sum(own, (wait) => woken[wait] - start[wait]);
  if (connections < SLOW_REQUEST.unsharedCalls || costMs < RECONNECTS.ms) return [];
  if (costMs < RECONNECTS.share * (endMs - startMs)) return [];
  const { actor, what, stack } = storyOfWait(model, own[0]);
  return [
    {
      kind: 'slow-call',
      summary:
        `${whoIs(model, actor, startMs)} opens ${formatCount(connections, 'connection')} one after another, ` +
        `in ${what}${at(model, stack)}, and waits ${formatDuration(costMs / connections)} on each. ` +
        'How much of that goes to connecting was not observed.',
      advice: "Keep one connection for all of the calls, with the library's session or pool.",
      stack,
      startMs,
      endMs,
      costMs,
      actors: [actor],
      resources: [],
      isHarmless: true,
    },
  ];
}

export function reconnects(model: Model, context: Context): Draft[] {
  const { actor, start, woken, stack, peer, peerKind, outcome } = model.waits;
  const calls: WaitRow[] = [];
  for (let wait = 0; wait < start.length; wait++) {
    if (woken[wait] - start[wait] < RECONNECTS.shortestCallMs) continue;
    if (peerKind[wait] !== PeerKind.Network || outcome[wait] !== Outcome.Done) continue;
    if (isUserStack(model, stack[wait]) && requestOf(model, actor[wait], start[wait]) === NONE)
      calls.push(wait);
  }
  const alike = group(
    calls,
    (wait) => `${actor[wait]} ${peer[wait]} ${siteFrame(model, stack[wait])}`,
  );
  const drafts = [...alike.values()].flatMap((own) => draftOf(model, own));
  return [...group(drafts, ({ stack }) => siteFrame(model, stack)).values()]
    .flatMap((ofLine) => greatest(ofLine, ({ costMs }) => costMs) ?? [])
    .filter(({ stack }) => !isLineTold(model, context, stack));
}
