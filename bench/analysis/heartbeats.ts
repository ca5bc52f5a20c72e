import { EventKind } from '../../core/format/events';
import { ActorFlag, ActorKind, ResourceKind } from '../../core/format/vocabulary';
import { SimulatedProcess } from '../viewer/simulated-process';
import type { Workload } from '../viewer/workloads';

const STEP_MS = 0.02;

/**
 * The worst case for causes: every event belongs to a tick, and the loop is so full that each task
 * waits behind half of all the others each time.
 */
export function heartbeats(events: number, count = 1000): Workload {
  return (writer) => {
    const app = new SimulatedProcess(writer.addStream(), 400, 'pollers.py', false);
    const main = app.thread('main', ActorFlag.Main);
    app.emit(0, EventKind.Serve, [main, app.resource('event loop', ResourceKind.Loop)]);
    const site = app.stack('poll', '/srv/pollers.py', 12);
    const names = ['poll', 'ping', 'flush'].map((name) => app.text(name));
    const tasks = Array.from({ length: count }, () => app.id());
    for (const [at, task] of tasks.entries()) {
      app.emit(
        0,
        EventKind.Task,
        [task, names[at % names.length], site, main],
        ActorKind.Coroutine,
      );
    }
    let now = 0;
    while (app.count < events) {
      for (const task of tasks) {
        app.emit(now, EventKind.StepBegin, [task, main]);
        now += STEP_MS * (0.5 + app.random());
        app.emit(now, EventKind.Sleep, [task, site], 0, (count * STEP_MS) / 2);
        app.emit(now, EventKind.StepEnd, [main]);
        now += 0.001;
      }
    }
    app.finish(now);
  };
}
