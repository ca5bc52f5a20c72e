import { leastIndex } from 'd3-array';
import { EventKind } from '../../core/format/events';
import {
  ActorFlag,
  ActorKind,
  Between,
  Outcome,
  PeerKind,
  ResourceKind,
} from '../../core/format/vocabulary';
import { SimulatedProcess } from './simulated-process';
import type { Workload } from './workloads';

const ROUTES = ['GET /items', 'GET /items/:id', 'POST /orders', 'GET /users/:id'];
const CONNECTIONS = 10;
const STEP_MS = 0.08;
const OK = 200;

/**
 * The events that the Node agent writes for Express with pg: each request makes a query through a
 * pool that Weft has to infer. The database is slow for one second in ten, and then requests queue.
 */
export function service(requests: number, durationMs: number): Workload {
  return (writer) => {
    const app = new SimulatedProcess(writer.addStream(), 400, 'shop.js', false);
    const main = app.thread('main', ActorFlag.Main);
    app.emit(0, EventKind.Serve, [main, app.resource('event loop', ResourceKind.Loop)]);
    const [parser, database] = [app.id(), app.text('127.0.0.1:5432')];
    const parserWords = [parser, app.text('HTTP parser'), 0, 0, ActorFlag.Internal];
    app.emit(0, EventKind.Task, parserWords, ActorKind.Callback);
    const routes = ROUTES.map((name, at) => ({
      name: app.text(name),
      handler: app.stack('handle', '/srv/routes.js', 10 + at * 9),
      query: app.stack('pool.query', '', 0, app.stack('handle', '/srv/routes.js', 12 + at * 9)),
    }));
    const pace = durationMs / requests;
    const connections = Array.from({ length: CONNECTIONS }, () => ({
      task: 0,
      sentAt: 0,
      answerAt: Infinity,
    }));
    const queued: number[] = [];
    const ended: number[] = [];
    let [now, arrival, arrived] = [0, 1, 0];

    function arrive(): void {
      const { name, handler, query } = routes[Math.floor(app.random() ** 2 * routes.length)];
      const task = ended.pop() ?? app.id();
      app.emit(now, EventKind.StepBegin, [parser, main]);
      app.emit((now += STEP_MS / 8), EventKind.StepEnd, [main], Between.Idle);
      app.emit(now, EventKind.Task, [task, name], ActorKind.Request);
      app.emit(now, EventKind.StepBegin, [task, main]);
      app.emit(now, EventKind.Request, [task, name, 30_000 + (arrived % 32)], 0, arrival);
      app.emit(now, EventKind.Route, [task, name, handler]);
      app.emit((now += STEP_MS), EventKind.StepEnd, [main, query]);
      queued.push(task);
      arrival = ++arrived < requests ? arrival + 2 * pace * app.random() : Infinity;
    }

    function answer(channel: number): void {
      const { task, sentAt } = connections[channel];
      app.emit(now, EventKind.Peer, [task, database, 50_000 + channel], PeerKind.Network, sentAt);
      app.emit(now, EventKind.StepBegin, [task, main], Between.Io);
      app.emit((now += STEP_MS), EventKind.Response, [task, OK], Outcome.Done);
      app.emit(now, EventKind.StepEnd, [main], Between.Done);
      connections[channel].answerAt = Infinity;
      ended.push(task);
    }

    for (;;) {
      const channel = leastIndex(connections, ({ answerAt }) => answerAt) ?? 0;
      const next = Math.min(arrival, connections[channel].answerAt);
      if (next === Infinity) break;
      now = Math.max(now, next);
      if (next === arrival) arrive();
      else answer(channel);
      const free = connections.find(({ answerAt }) => answerAt === Infinity);
      const task = free && queued.shift();
      if (!free || !task) continue;
      const usual = pace * CONNECTIONS * (now % 10_000 > 9000 ? 1.2 : 0.3);
      Object.assign(free, { task, sentAt: now, answerAt: now + usual * (0.5 + app.random()) });
    }
    app.finish(now);
  };
}
