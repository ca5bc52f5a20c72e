/**
 * The line of a call with a callback may only be learned with its answer, so one that is never
 * answered has none. If its route calls that peer from just one line, it is given that line.
 */
import { Outcome, PeerKind } from '../../format/vocabulary';
import { isUserStack } from '../call-names';
import type { Model } from '../model';
import type { ModelBuilder } from '../model-builder';
import type { StackRow, WaitRow } from '../rows';
import { Accuracy } from '../schema';
import { NONE } from '../table';

export function giveUsualLines({ tables }: ModelBuilder, model: Model): void {
  const { waits, requests, stacks, index } = model;
  const isCall = (wait: WaitRow): boolean =>
    waits.peerKind[wait] === PeerKind.Network &&
    index.requestsByActor.count(waits.actor[wait]) === 1;
  const routeAndPeer = (wait: WaitRow): string =>
    `${requests.name[index.requestsByActor.of(waits.actor[wait])[0]]} ${waits.peer[wait]}`;
  const unplaced: WaitRow[] = [];
  for (let wait = 0; wait < waits.length; wait++) {
    if (waits.stack[wait] === NONE && waits.outcome[wait] !== Outcome.Done && isCall(wait))
      unplaced.push(wait);
  }
  if (unplaced.length === 0) return;

  const usual = new Map<string, StackRow>();
  for (let wait = 0; wait < waits.length; wait++) {
    const stack = waits.stack[wait];
    if (!isUserStack(model, stack) || !isCall(wait)) continue;
    const known = usual.get(routeAndPeer(wait)) ?? stack;
    const isOnly = known !== NONE && stacks.site[known] === stacks.site[stack];
    usual.set(routeAndPeer(wait), isOnly ? known : NONE);
  }
  for (const wait of unplaced) {
    tables.waits.stack[wait] = usual.get(routeAndPeer(wait)) ?? NONE;
    tables.waits.accuracy[wait] = Accuracy.Inferred;
  }
}
