/** The default level: every step, and every probe. */
import { ActorKind, Feature } from '../../core/format/vocabulary';
import { enterUnhooked, followCallbacks, schedule } from './loop/callbacks';
import { followPromises } from './loop/promises';
import { endStep, step } from './loop/steps';
import { Adopts, type Family, Task } from './loop/tasks';
import type { Timeout } from './loop/timeout';
import { adoptIo, describeIo } from './probes/io';
import { adoptTimer, probeTimers } from './probes/timers';
import { type Nanoseconds } from './ring/stream';

export interface Level {
  readonly features: number;
  /** `running` is the code that the agent was started from, if there is any. */
  follow(since: Nanoseconds, ownTimer: Timeout, running: Family | undefined): void;
  /** Ends the open step, as the agent stops. */
  finish(): void;
}

const PROBES = [probeTimers];

export const FULL_LEVEL: Level = {
  features: Feature.AllSteps | Feature.LongSteps | Feature.Locks,

  follow(since, ownTimer, running) {
    for (const probe of PROBES) probe();
    schedule(ownTimer, { enter: endStep });
    followCallbacks({
      created: describeIo,
      found: (resource) =>
        '_onTimeout' in resource ? adoptTimer(resource as Timeout, since) : adoptIo(resource),
    });
    followPromises();
    if (!running) return;
    enterUnhooked(new Task(ActorKind.Coroutine, running, 0, 0, Adopts.Internal));
    process.nextTick(() => {});
  },

  finish() {
    if (step.task) step.task.pending++;
    endStep();
  },
};
