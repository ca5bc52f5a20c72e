/** The periodic work that needs no annotation: intervals, and loops around a sleep. */
import { ActorKind, Outcome, ResourceKind, WaitReason } from '../../format/vocabulary';
import type { Milliseconds, Model } from '../../model/model';
import { actorName, siteOf } from '../../model/names';
import { firstAfter } from '../../model/row-index';
import type { ActorRow, HoldRow, WaitRow } from '../../model/rows';
import { HoldFlag } from '../../model/schema';
import { NONE } from '../../model/table';
import { isHeld, isInternal, isKind, type Stretch } from '../queries';
import { bestStack } from '../user-path';
import { withCatchUps } from './catch-ups';
import { intervalBeat } from './interval-beat';
import type { Beat } from './measure-series';
import { sameDelay } from './rhythm';
import { isSeam, joinAtSeams } from './seams';
import { findSleepLoops, type SleepLoop } from './sleep-loops';
import { askedDelay, findSleepers, ranOut, type Sleeper } from './sleepers';

/** A loop that spends more of its time than this waiting for work follows demand, not a clock. */
const MOST_TIME_IDLE = 0.1;
const DEEPEST_LOCKS = 8;

function waitsForWork(
  model: Model,
  actor: ActorRow,
  from: Milliseconds,
  to: Milliseconds,
): boolean {
  const { waits } = model;
  const rows = model.index.waitsByActor.of(actor);
  let idle = 0;
  for (let at = firstAfter(rows, waits.start, from); at < rows.length; at++) {
    const wait = rows[at];
    if (waits.start[wait] >= to) break;
    const atQueue = isKind(model, waits.resource[wait], ResourceKind.Queue);
    if (
      waits.reason[wait] === WaitReason.Work ||
      (atQueue && waits.reason[wait] !== WaitReason.Room)
    ) {
      idle += waits.woken[wait] - waits.start[wait];
    }
  }
  return idle > MOST_TIME_IDLE * (to - from);
}

/** A sleep under a lock that is taken for each round stands for work, and keeps no schedule. */
function sleepsUnderLock(model: Model, sleep: WaitRow, nextSleep: WaitRow): boolean {
  const { holds, waits } = model;
  const rows = model.index.holdsByActor.of(waits.actor[sleep]);
  const taken = firstAfter(rows, holds.start, waits.start[sleep]);
  return rows
    .subarray(Math.max(0, taken - DEEPEST_LOCKS), taken)
    .some(
      (hold) =>
        !(holds.flags[hold] & HoldFlag.Step) &&
        isHeld(model, holds.resource[hold]) &&
        holds.end[hold] >= waits.woken[sleep] &&
        holds.end[hold] < waits.start[nextSleep],
    );
}

/** Whether the recording ended with the loop stuck in a round, rather than gone on to other things. */
function isStuckInRound(model: Model, firstSleep: WaitRow, lastSleep: WaitRow): boolean {
  const { waits, holds, index } = model;
  const actor = waits.actor[lastSleep];
  const rows = index.waitsByActor.of(actor);
  const latest = rows[rows.length - 1];
  if (waits.outcome[latest] !== Outcome.Open) return false;
  if (latest === lastSleep) return true;
  const resource = waits.resource[latest];
  const takenInRound = (hold: HoldRow): boolean =>
    holds.resource[hold] === resource &&
    holds.start[hold] > waits.start[firstSleep] &&
    holds.start[hold] < waits.start[lastSleep];
  return isHeld(model, resource) && index.holdsByActor.of(actor).some(takenInRound);
}

function plannedSleep(
  model: Model,
  { sleeps }: Sleeper,
  loop: SleepLoop,
  round: number,
): Stretch[] | undefined {
  const { waits } = model;
  const first = sleeps[loop.positions[round]];
  const asUsual = sameDelay(waits.timeout[first] + loop.furtherMs, loop.periodMs);
  if (!ranOut(model, first) || (loop.schedule === 'fixed-delay' && !asUsual)) return undefined;
  // A whole round may have gone unseen.
  const next = sleeps[loop.positions[round + 1]];
  if (waits.start[next] - waits.end[first] >= loop.periodMs && isSeam(model, first, next))
    return undefined;

  const planned = [{ start: waits.start[first], end: waits.start[first] + waits.timeout[first] }];
  let left = loop.furtherMs;
  for (let at = loop.positions[round] + 1; left > 0 && at < loop.positions[round + 1]; at++) {
    const ms = Math.min(left, askedDelay(model, sleeps[at]));
    planned.push({ start: waits.start[sleeps[at]], end: waits.start[sleeps[at]] + ms });
    left -= ms;
  }
  return planned;
}

function loopBeat(model: Model, sleeper: Sleeper, loop: SleepLoop): Beat | undefined {
  const { actors, waits } = model;
  const rows = loop.positions.map((position) => sleeper.sleeps[position]);
  const [first, last] = [rows[0], rows[rows.length - 1]];
  if (rows.length < 2 || (loop.furtherMs === 0 && sleepsUnderLock(model, first, rows[1])))
    return undefined;
  if (waitsForWork(model, waits.actor[first], waits.start[first], waits.start[last]))
    return undefined;
  const stacks = [waits.stack[last], waits.stack[first]];
  // A chain of timer threads sleeps inside the library; its line is the one that starts the next.
  if (sleeper.isChain) stacks.push(actors.stack[waits.actor[last]]);
  const stack = bestStack(model, stacks);
  const beat: Beat = {
    name: actorName(model, sleeper.owner),
    stack: stack === NONE ? actors.stack[sleeper.owner] : stack,
    origin: 'found',
    schedule: loop.schedule,
    periodMs: loop.periodMs,
    periodInferred: loop.schedule === 'fixed-rate',
    times: rows.map((wait) => waits.start[wait]),
    actors: rows.map((wait) => waits.actor[wait]),
    planned: (round) => plannedSleep(model, sleeper, loop, round),
    openUntil: isStuckInRound(model, first, last) ? actors.end[waits.actor[last]] : undefined,
  };
  const mayYield = loop.schedule === 'fixed-rate' && !sleeper.isChain;
  return mayYield ? withCatchUps(model, beat, rows) : beat;
}

/** The interval of a package counts, since the program itself may be an installed one. */
function isRuntimesOwn(model: Model, actor: ActorRow): boolean {
  const site = siteOf(model, model.actors.stack[actor]);
  return isInternal(model, actor) && (site === undefined || site.startsWith('node:'));
}

export function* foundBeats(model: Model): Iterable<Beat> {
  const { actors } = model;
  for (let actor = 0; actor < actors.length; actor++) {
    if (actors.kind[actor] !== ActorKind.Interval || isRuntimesOwn(model, actor)) continue;
    const beat = intervalBeat(model, actor);
    if (beat) yield beat;
  }
  for (const sleeper of joinAtSeams(model, findSleepers(model))) {
    for (const loop of findSleepLoops(model, sleeper)) {
      const beat = loopBeat(model, sleeper, loop);
      if (beat) yield beat;
    }
  }
}
