/** What is said of a slow line, and its cure. */
import { sum } from 'd3-array';
import { PeerKind } from '../../format/vocabulary';
import { callName } from '../../model/call-names';
import type { Model } from '../../model/model';
import { NONE } from '../../model/table';
import { formatCount, formatDuration } from '../../text/units';
import { isUserStack, lengthOf } from '../queries';
import { SERIAL_AWAITS } from '../thresholds';
import { WaitClass, type WaitStory } from '../waits/story';
import { at, percent } from '../wording';
import { keepsConnection, reusesNothing } from './connection-use';
import { READS_A_STREAM, type SlowLine } from './slow-lines';

export const SLOW_PEER_ADVICE =
  'The time goes to the other end, not to this program. Make that call faster or cache its answer, and give it a time-out.';

export const TOGETHER_ADVICE =
  "If none needs another's result, start them all first and then await them together.";

const isSubstantial = (call: WaitStory): boolean => lengthOf(call) >= SERIAL_AWAITS.shortestCallMs;

export function isRow({ call, class: waitClass }: WaitStory, calls: readonly WaitStory[]): boolean {
  return (
    waitClass === WaitClass.Io &&
    !READS_A_STREAM.test(call) &&
    calls.filter(isSubstantial).length >= SERIAL_AWAITS.fewestCalls
  );
}

export function tellSlowCall(model: Model, { route, slow, story, blame, calls }: SlowLine): string {
  const { start, end } = model.requests;
  const meanMs = sum(slow, (request) => end[request] - start[request]) / slow.length;
  const isTail = slow.length <= route.count / 2;
  const which =
    slow.length === route.count
      ? route.name
      : `${slow.length} of ${formatCount(route.count, 'request')} to ${route.name}`;
  const inside = isUserStack(model, story.stack)
    ? ''
    : ` inside ${callName(model, blame.stack) || 'a library'}`;
  const doing =
    story.class === WaitClass.Sleep && story.resource === NONE ? `a sleep${inside}` : story.what;
  return (
    `${which} took ${formatDuration(meanMs)}${slow.length > 1 ? ' on average' : ''}${isTail ? `, against ${formatDuration(route.typicalMs)} for a typical one` : ''}. ` +
    `${percent(blame.ms / meanMs)} of that was ${doing}${at(model, blame.stack)}${isRow(story, calls) ? `, called ${calls.filter(isSubstantial).length} times in a row` : ''}.`
  );
}

export function tellManyCalls(
  model: Model,
  { route, example, story, calls, blame }: SlowLine,
): string {
  const { start, end } = model.requests;
  const spanMs = calls[calls.length - 1].end - calls[0].start;
  return (
    `${route.name} makes ${formatCount(calls.length, 'round trip')} one after another, in ${story.what}${at(model, blame.stack)}. ` +
    `With the work around it each takes only ${formatDuration(spanMs / calls.length)}, but together they are ${formatDuration(spanMs)} of its ${formatDuration(end[example] - start[example])}.`
  );
}

export function adviceFor(model: Model, { story, calls, isMany }: SlowLine): string {
  if (isMany)
    return 'Ask for all of it in one call, with a join, eager loading or a batch. Failing that, make the calls together.';
  if (isRow(story, calls)) {
    return keepsConnection(
      model,
      calls.map(({ wait }) => wait),
    )
      ? 'They share one connection, and so cannot run side by side. Make them faster, or ask for all of it in one call.'
      : TOGETHER_ADVICE;
  }
  if (story.class === WaitClass.Sleep) {
    return isUserStack(model, story.stack)
      ? 'Shorten the pause, or answer first and do the waiting outside the request.'
      : 'The library pauses there, most likely before it tries again. Shorten its back-off, or remove what makes it fail.';
  }
  if (!reusesNothing(model, story.wait)) return SLOW_PEER_ADVICE;
  return model.waits.peerKind[story.wait] === PeerKind.Worker
    ? 'Each call had a new worker, and so waited for it to start. Make the pool once, and keep it.'
    : `${SLOW_PEER_ADVICE} Each call also opened a new connection, which a kept client or a pool would spare.`;
}
