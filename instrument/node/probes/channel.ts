import { EventKind } from '../../../core/format/events';
import { following } from '../following';
import { actorId } from '../loop/steps';
import { type Nanoseconds, now, text, write } from '../ring/stream';

/**
 * One end of a two-way channel. Messages are left as they are: they arrive in order, so counting
 * them at both ends tells which is which.
 */
export interface ChannelEnd {
  readonly outgoing: string;
  readonly incoming: string;
  sent: number;
  received: number;
}

export function channelEnds(name: string): [ChannelEnd, ChannelEnd] {
  const [there, back] = [`${name} >`, `${name} <`];
  return [
    { outgoing: there, incoming: back, sent: 0, received: 0 },
    { outgoing: back, incoming: there, sent: 0, received: 0 },
  ];
}

/** Messages go uncounted in a pause, so none is written after the first. */
export const areCounted = (): boolean => following.pauses === 0;

export function writeSend(end: ChannelEnd, time: Nanoseconds): void {
  if (!areCounted()) return;
  write(time, EventKind.Send, actorId(), text(end.outgoing), ++end.sent);
}

export function writeReceive(end: ChannelEnd): void {
  if (!areCounted()) return;
  write(now(), EventKind.Receive, actorId(), text(end.incoming), ++end.received);
}
