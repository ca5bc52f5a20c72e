/**
 * The level for production. It enables no hook, so a callback costs nothing: timers are seen
 * through a property of theirs, and the addon writes whatever else keeps the loop for long.
 */
import { executionAsyncResource } from 'node:async_hooks';
import { EventKind } from '../../core/format/events';
import { Between, Feature } from '../../core/format/vocabulary';
import type { Beginning, Level } from './level';
import { atStop, chores, fail, guarded } from './lifetime';
import { enableAsyncHook } from './loop/async-hook';
import { Stamped } from './loop/stamp';
import { beat, endStep, step } from './loop/steps';
import { isTimeout, type Timeout } from './loop/timeout';
import { sweepTimers, type Timer } from './loop/timers';
import { apiHooks } from './probes/annotations';
import { probeHeap } from './probes/heap';
import { armLightTimer, rememberFiring } from './probes/light-timers';
import { probeSyncCalls } from './probes/sync-calls';
import { adoptTimer, isOfNode } from './probes/timers';
import { Word } from './ring/pulse';
import { type Nanoseconds, now, pulse, transport, write } from './ring/stream';

/** For so long after an attach, a hook looks for intervals that are older than the recording. */
const SEARCH_NS = 120e9;
const { nextTick } = process;
const settled = Promise.resolve();

class Watched extends Stamped {
  #trigger = 0;
  #timer: Timer | undefined;

  static set(timeout: object, trigger: number, timer: Timer | undefined): void {
    const watched = #trigger in timeout ? timeout : new Watched(timeout);
    watched.#trigger = trigger;
    watched.#timer = timer;
  }

  static trigger(timeout: object): number | undefined {
    return #trigger in timeout ? timeout.#trigger : undefined;
  }

  static timer(timeout: object): Timer | undefined {
    return #timer in timeout ? timeout.#timer : undefined;
  }
}

const timers = {
  /** The one whose step is open. */
  firing: undefined as Timer | undefined,
  /** When the recording began. */
  since: 0 as Nanoseconds,
  ownTimer: undefined as Timeout | undefined,
};

/** Ends the step that the addon began, if it began one. */
export function endLongStep(): void {
  if (pulse[Word.LongTask] === 0) return;
  pulse[Word.LongTask] = 0;
  write(now(), EventKind.StepEnd | (Between.Done << 8), pulse[Word.Thread]);
}

function leave(): void {
  if (!timers.firing) return;
  timers.firing.leave();
  timers.firing = undefined;
  rememberFiring();
  endStep();
  step.lineage = undefined;
  beat(now());
  pulse[Word.Unwritten] = 1;
}

const guardedLeave = guarded(leave);
const leaveInTick = (): void => nextTick(guardedLeave);

function enter(timeout: Timeout): void {
  if (Watched.trigger(timeout) === undefined && timeout !== timers.ownTimer && !isOfNode(timeout)) {
    Watched.set(timeout, 0, adoptTimer(timeout, timers.since));
  }
  const timer = Watched.timer(timeout);
  if (!timer) return;
  leave();
  pulse[Word.Unwritten] = 0;
  endLongStep();
  (timers.firing = timer).enter();
  // A tick that a microtask queues runs after all the microtasks: the step takes them in.
  void settled.then(leaveInTick);
}

/** Node sets a timer's trigger id when it is armed, and reads it only just before it fires. */
function watchTimers(key: symbol): void {
  const prototype = Object.getPrototypeOf(timers.ownTimer);
  Object.defineProperty(prototype, key, {
    configurable: true,
    set(this: Timeout, trigger: number) {
      let timer: Timer | undefined;
      try {
        timer = isOfNode(this) ? undefined : armLightTimer(this);
      } catch (error) {
        fail(error);
      }
      Watched.set(this, trigger, timer);
    },
    get(this: Timeout) {
      try {
        enter(this);
      } catch (error) {
        fail(error);
      }
      return Watched.trigger(this) ?? 0;
    },
  });
  // Timers that were armed meanwhile have no such property of their own.
  atStop(() =>
    Object.defineProperty(prototype, key, { value: 0, writable: true, configurable: true }),
  );
}

function searchForOldTimers(key: symbol): void {
  const before = guarded(() => {
    const resource = executionAsyncResource();
    if (!isTimeout(resource) || !Object.hasOwn(resource, key) || resource === timers.ownTimer)
      return;
    Reflect.deleteProperty(resource, key);
    enter(resource);
  });
  const disable = enableAsyncHook({ before });
  chores.push((time) => time - timers.since > SEARCH_NS && disable());
}

function follow(beginning: Beginning): void {
  timers.since = beginning.time;
  timers.ownTimer = beginning.ownTimer;
  const key = Object.getOwnPropertySymbols(beginning.ownTimer).find(({ description }) =>
    /^trigger/.test(description ?? ''),
  );
  if (!key) throw new Error('this version of Node has timers of an unknown make');
  watchTimers(key);
  if (beginning.isAttached) searchForOldTimers(key);
  probeSyncCalls(false);
  probeHeap();
  chores.push(sweepTimers);
  transport.watchLoop?.(beginning.running?.name ?? '');
}

export const LIGHT_LEVEL: Level = {
  features: Feature.LongSteps,
  follow,
  hooks: { api: apiHooks(false) },
};
