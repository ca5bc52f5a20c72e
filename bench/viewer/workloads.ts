/**
 * Made-up recordings, each of which runs until it has written `events`. Together they make about one
 * span and 0.4 holds of each event, as a recording of a loaded Express server does.
 */
import { closeSync, openSync, writeSync } from 'node:fs';
import { EventKind } from '../../core/format/events';
import { TraceWriter } from '../../core/format/trace-writer';
import { ActorFlag, ActorKind, Between, ResourceKind } from '../../core/format/vocabulary';
import { SimulatedProcess } from './simulated-process';

export type Workload = (writer: TraceWriter) => void;

export function writeRecording(path: string, ...workloads: readonly Workload[]): string {
  const file = openSync(path, 'w');
  const start = { title: 'generated', originNs: 0, wallMs: 0, fromNs: 0 };
  const writer = new TraceWriter(start, (bytes) => writeSync(file, bytes));
  for (const workload of workloads) workload(writer);
  writer.end({ complete: true, warnings: [] });
  closeSync(file);
  return path;
}

const STALL_MS = 50;
const ROUTES = ['GET /items', 'GET /items/:id', 'POST /orders', 'GET /health'];
const CONNECTIONS = 24;
const EVENTS_PER_STEP = 8 / 3;
/** A loop runs several steps back to back each time that it wakes. */
const STEPS_PER_TURN = 6;

/** An HTTP server: short requests of three steps each, an interval, and one stall at `stallAt`. */
export function server(events: number, durationMs: number, stallAt = durationMs * 0.6): Workload {
  return (writer) => {
    const app = new SimulatedProcess(writer.addStream(), 100, 'server.js', false);
    const main = app.thread('main', ActorFlag.Main);
    app.emit(0, EventKind.Serve, [main, app.resource('event loop', ResourceKind.Loop)]);
    const routes = ROUTES.map((name, at) => [
      app.text(name),
      app.stack('handle', '/srv/routes.js', 10 + at * 9),
    ]);
    const [heartbeat, beatSite] = [app.id(), app.stack('start', '/srv/server.js', 31)];
    app.emit(
      0,
      EventKind.Task,
      [heartbeat, app.text('heartbeat'), beatSite, main],
      ActorKind.Interval,
    );
    app.emit(0, EventKind.Sleep, [heartbeat, beatSite], 0, 1000);

    const [query, querySite] = [app.text('db.query'), app.stack('load', '/srv/db.js', 8)];
    const pace = (durationMs * EVENTS_PER_STEP) / events;
    const requests = Array.from({ length: CONNECTIONS }, () => ({
      id: app.id(),
      steps: 0,
      since: 0,
    }));
    let [now, free, steps, beatDue, stalled] = [0, 0, 0, 1000, false];
    while (app.count < events) {
      if (now >= beatDue) {
        const beat = Math.max(beatDue + 0.3 * app.random(), free);
        app.emit(beat, EventKind.StepBegin, [heartbeat, main]);
        app.emit(beat + 0.05, EventKind.StepEnd, [main]);
        [now, beatDue] = [Math.max(now, beat + 0.05), beat + 1000];
      }
      const request = requests[Math.floor(app.random() * CONNECTIONS)];
      if (request.steps === 0) {
        const [name, site] = routes[Math.floor(app.random() ** 2 * routes.length)];
        app.emit(
          (request.since = now),
          EventKind.Task,
          [request.id, name, site, main],
          ActorKind.Request,
        );
      }
      const readyAt = Math.max(request.since, now - Math.min(pace, 0.4) * app.random());
      app.emit(now, EventKind.StepBegin, [request.id, main], Between.Io, readyAt);
      const share = 0.35 + 0.25 * Math.sin((now / durationMs) * 20);
      let length = Math.min(pace * share, 0.8) * (0.2 + 1.6 * app.random());
      if (!stalled && now >= stallAt) [length, stalled] = [STALL_MS, true];
      if (request.steps === 0) app.emit(now, EventKind.Io, [request.id, querySite, query]);
      request.steps = (request.steps + 1) % 3;
      request.since = free = now + length;
      app.emit(
        request.since,
        EventKind.StepEnd,
        [main],
        request.steps === 0 ? Between.Done : Between.Io,
      );
      steps++;
      now = steps % STEPS_PER_TURN === 0 ? Math.max(steps * pace, free) : free;
    }
    app.finish(now);
  };
}

/** Python threads that take turns at the GIL and at a lock, beside a heartbeat. */
export function threads(events: number, durationMs: number, count = 4): Workload {
  return (writer) => {
    const app = new SimulatedProcess(writer.addStream(), 200, 'workers.py', true);
    const lock = app.resource('cache_lock', ResourceKind.Lock);
    const [lockSite, sleepSite] = [
      app.stack('update', '/srv/cache.py', 42),
      app.stack('beat', '/srv/workers.py', 17),
    ];
    const heartbeat = app.thread('heartbeat');
    const ready = Array.from({ length: count }, (_, at) => app.thread(`worker-${at}`));
    for (const worker of ready) app.emit(0, EventKind.GilWait, [worker]);
    app.emit(0, EventKind.Sleep, [heartbeat, sleepSite], 0, 250);

    const turn = (durationMs * 2.7) / events;
    const blocked: number[] = [];
    let [now, beatDue, holder, heir] = [0, 250, 0, 0];
    while (app.count < events) {
      if (now >= beatDue) {
        app.emit(beatDue, EventKind.GilWait, [heartbeat]);
        app.emit(now, EventKind.GilTake, [heartbeat]);
        app.emit(now, EventKind.Resume, [heartbeat]);
        app.emit((now += 0.02), EventKind.Sleep, [heartbeat, sleepSite], 0, 250);
        app.emit(now, EventKind.GilDrop, [heartbeat]);
        beatDue = now + 250;
      }
      const worker = ready.shift() as number;
      app.emit(now, EventKind.GilTake, [worker]);
      now += turn * (0.2 + 1.6 * app.random());
      let preempted = 1;
      if (worker === heir) {
        app.emit(now, EventKind.Resume, [worker]);
        app.emit(now, EventKind.Acquire, [worker, lock, lockSite]);
        [holder, heir] = [worker, 0];
      } else if (worker === holder) {
        app.emit(now, EventKind.Release, [worker, lock]);
        [holder, heir] = [0, blocked.shift() ?? 0];
        if (heir) app.emit(now, EventKind.GilWait, [heir]);
        if (heir) ready.push(heir);
      } else if (app.random() < 0.3 && !holder && !heir) {
        app.emit(now, EventKind.Acquire, [(holder = worker), lock, lockSite]);
      } else if (app.random() < 0.2 && (holder || heir)) {
        app.emit(now, EventKind.Wait, [worker, lockSite, lock]);
        preempted = 0;
      }
      app.emit(now, EventKind.GilDrop, [worker], preempted);
      (preempted ? ready : blocked).push(worker);
    }
    app.finish(now);
  };
}

/** A thread for each connection, each of which wakes now and then. Every one is a lane in sight. */
export function connections(events: number, count: number): Workload {
  return (writer) => {
    const app = new SimulatedProcess(writer.addStream(), 300, 'gateway.py', false);
    const [site, operation] = [app.stack('serve', '/srv/gateway.py', 58), app.text('recv')];
    const durationMs = 60_000;
    const pace = (2 * durationMs * count) / events;
    for (let at = 0; at < count; at++) {
      const thread = app.thread(`connection-${at}`);
      for (let now = app.random(); now < durationMs - 2 * pace; now += pace * 0.4 * app.random()) {
        app.emit(now, EventKind.Io, [thread, site, operation]);
        app.emit((now += pace * 1.6 * app.random()), EventKind.Resume, [thread]);
      }
    }
    app.finish(durationMs);
  };
}
