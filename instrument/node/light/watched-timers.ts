/** Sees timers with no hook, through a property of theirs. */
import { following } from '../following';
import { atStop, fail, guarded } from '../lifetime';
import { schedule, scheduledFor } from '../loop/callbacks';
import { Stamped } from '../loop/stamp';
import { endStep, step } from '../loop/steps';
import type { Timeout } from '../loop/timeout';
import { Timer } from '../loop/timers';
import { isOfNode, onAdoptedTimer } from '../probes/timers';
import { beginStretch, endStretch } from './stretches';
import { armLightTimer, rememberFiring } from './timer-series';

const { nextTick } = process;
const settled = Promise.resolve();

/** The timer whose step is open. */
let firing: Timer | undefined;

class Triggered extends Stamped {
  #trigger = 0;

  static set(timeout: object, trigger: number): void {
    const triggered = #trigger in timeout ? timeout : new Triggered(timeout);
    triggered.#trigger = trigger;
  }

  static get(timeout: object): number {
    return #trigger in timeout ? timeout.#trigger : 0;
  }
}

function leave(): void {
  if (!firing) return;
  firing.leave();
  firing = undefined;
  rememberFiring();
  endStep();
  step.lineage = undefined;
  beginStretch();
}

const guardedLeave = guarded(leave);
const leaveInTick = (): void => nextTick(guardedLeave);

function enter(timeout: Timeout): void {
  const timer = scheduledFor(timeout);
  if (!(timer instanceof Timer)) return;
  leave();
  endStretch();
  (firing = timer).enter();
  // A tick that a microtask queues runs after all the microtasks: the step takes them in.
  void settled.then(leaveInTick);
}

/** Node sets a timer's trigger id when it is armed, and reads it only just before it fires. */
export function watchTimers(ownTimer: Timeout): void {
  const prototype = Object.getPrototypeOf(ownTimer);
  const key = Object.getOwnPropertySymbols(ownTimer).find(({ description }) =>
    /^trigger/.test(description ?? ''),
  );
  if (!key) throw new Error('this version of Node has timers of an unknown make');
  Object.defineProperty(prototype, key, {
    configurable: true,
    set(this: Timeout, trigger: number) {
      Triggered.set(this, trigger);
      try {
        if (!following.isOn && !isOfNode(this)) schedule(this, armLightTimer(this));
      } catch (error) {
        fail(error);
      }
    },
    get(this: Timeout) {
      try {
        if (!following.isOn) enter(this);
      } catch (error) {
        fail(error);
      }
      return Triggered.get(this);
    },
  });
  // Timers that were armed meanwhile have no such property of their own.
  atStop(() =>
    Object.defineProperty(prototype, key, { value: 0, writable: true, configurable: true }),
  );
  onAdoptedTimer.push((timeout) => {
    if (!Object.hasOwn(timeout, key)) return;
    Triggered.set(timeout, Reflect.get(timeout, key));
    Reflect.deleteProperty(timeout, key);
  });
}
