import type { Milliseconds, Model } from '../../model/model';
import { firstAfter } from '../../model/row-index';
import type { WaitRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { siteFrame } from '../queries';
import type { Beat } from './measure-series';

/**
 * A task that is behind its deadline asks for no delay, and so only yields. Those rounds are the
 * steps that end on the line of its sleep without one.
 */
function catchUps(model: Model, sleeps: readonly WaitRow[]): Milliseconds[] {
  const { holds, waits, index } = model;
  const [first, last] = [sleeps[0], sleeps[sleeps.length - 1]];
  const site = siteFrame(model, waits.stack[last]);
  const own = index.waitsByActor.of(waits.actor[last]);
  const yields = index.holdsByActor.of(waits.actor[last]).filter((step) => {
    if (!(holds.flags[step] & HoldFlag.Step) || siteFrame(model, holds.stack[step]) !== site)
      return false;
    const next = own[firstAfter(own, waits.start, holds.start[step] - 1e-9)];
    return (
      holds.start[step] > waits.start[first] &&
      waits.start[next] <= waits.start[last] &&
      waits.start[next] > holds.end[step]
    );
  });
  return site === NONE ? [] : Array.from(yields, (step) => holds.end[step]);
}

/** `sleeps` are the waits that make the ticks of `beat`, all of one actor. */
export function withCatchUps(model: Model, beat: Beat, sleeps: readonly WaitRow[]): Beat {
  const extra = catchUps(model, sleeps);
  if (extra.length === 0) return beat;
  const ticks = [
    ...beat.times.map((time, round) => ({ time, round })),
    ...extra.map((time) => ({ time, round: NONE })),
  ].sort((a, b) => a.time - b.time);
  return {
    ...beat,
    times: ticks.map(({ time }) => time),
    actors: ticks.map(() => beat.actors[0]),
    planned: (tick) => (ticks[tick].round === NONE ? [] : beat.planned?.(ticks[tick].round)),
  };
}
