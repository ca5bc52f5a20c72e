import { Outcome } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName } from '../../model/names';
import type { ActorRow } from '../../model/rows';
import { HoldFlag, WaitKind } from '../../model/schema';
import { isUserStack } from '../queries';
import type { Beat } from './measure-series';

/** An interval ticks as its callback starts, and is due again one period later. */
export function intervalBeat(model: Model, actor: ActorRow): Beat | undefined {
  const { actors, holds, waits, index } = model;
  const sleep = index.waitsByActor
    .of(actor)
    .find((wait) => waits.kind[wait] === WaitKind.Sleep && waits.timeout[wait] > 0);
  if (sleep === undefined) return undefined;
  const times: Milliseconds[] = [];
  for (const hold of index.holdsByActor.of(actor)) {
    const flags = holds.flags[hold] & (HoldFlag.Step | HoldFlag.Continued);
    if (flags === HoldFlag.Step && holds.count[hold] > 0) times.push(holds.start[hold]);
  }
  if (times.length < 2) return undefined;
  const periodMs = waits.timeout[sleep];
  return {
    name: actorName(model, actor),
    stack: isUserStack(model, waits.stack[sleep]) ? waits.stack[sleep] : actors.stack[actor],
    origin: 'found',
    schedule: 'fixed-delay',
    periodMs,
    periodInferred: false,
    times,
    actors: times.map(() => actor),
    planned: (tick) => [{ start: times[tick], end: times[tick] + periodMs }],
    openUntil: actors.outcome[actor] === Outcome.Open ? actors.end[actor] : undefined,
  };
}
