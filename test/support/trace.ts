/**
 * Tiny traces for exact tests. Each line is `[milliseconds, kind, fields]`, with the fields named
 * as in `EVENT_SHAPES`. Actors and resources go by name, a stack is `'outer a.py:1 > inner b.py:2'`,
 * and values are milliseconds:
 *
 *     trace([0, 'Thread', { thread: 'main' }], [5, 'Sleep', { actor: 'main', delay: 10 }])
 */
import { concatBytes } from '../../core/format/chunks';
import { EVENT_SHAPES, EventKind, type EventShape, type WordType } from '../../core/format/events';
import { type TraceEvent, traceEvent } from '../../core/format/trace-event';
import { TraceWriter } from '../../core/format/trace-writer';
import { ActorKind, Feature } from '../../core/format/vocabulary';
import { checkIntegrity } from '../../core/model/integrity';
import type { Model } from '../../core/model/model';
import { actorName, resourceName, STATE_NAMES } from '../../core/model/names';
import { TraceReplay } from '../../core/model/replay/trace-replay';
import type { State } from '../../core/model/schema';

type Fields = Record<string, string | number | boolean | undefined>;
export type Line = readonly [ms: number, kind: keyof typeof EVENT_SHAPES, fields?: Fields];

/** The events of one stream. Without a `Process` line it gets one that fits its other lines. */
export function eventsOf(lines: readonly Line[]): TraceEvent[] {
  const events: TraceEvent[] = [];
  const ids = new Map<string, number>();

  function idOf(type: WordType, label: string): number {
    const known = ids.get(`${type} ${label}`);
    if (known) return known;
    const a = ids.size + 1;
    ids.set(`${type} ${label}`, a);
    if (type === 'string') events.push(traceEvent({ kind: EventKind.Text, a, text: label }));
    if (type === 'frame') {
      const [, name = '', file, line] = /^(?:(.*) )?(\S+?)(?::(\d+))?$/.exec(label)!;
      const [b, c] = [idOf('string', name), idOf('string', file)];
      events.push(traceEvent({ kind: EventKind.Frame, a, b, c, d: Number(line ?? 0) }));
    }
    if (type === 'stack') {
      const frames = label.split(' > ');
      const c = idOf('frame', frames.pop()!);
      const b = frames.length > 0 ? idOf('stack', frames.join(' > ')) : 0;
      events.push(traceEvent({ kind: EventKind.Stack, a, b, c }));
    }
    return a;
  }

  const gil = lines.some(([, kind]) => kind.startsWith('Gil')) ? Feature.Gil : 0;
  const features = gil | Feature.Locks | Feature.AllSteps | Feature.LongSteps | Feature.Gc;
  const process: Line = [0, 'Process', { pid: 1, name: 'app', runtime: 'test', features }];
  const described = lines.some(([, kind]) => kind === 'Process');

  for (const [ms, kind, given = {}] of described ? lines : [process, ...lines]) {
    const shape: EventShape = EVENT_SHAPES[kind];
    const allowed = [shape.detail, ...Object.keys(shape.words), shape.value?.[0], 'inferred'];
    const stray = Object.keys(given).find((name) => !allowed.includes(name));
    if (stray) throw new Error(`${kind} has no field ${stray}`);
    const fields = { ...defaultsOf(kind, given), ...given };
    const [a = 0, b = 0, c = 0, d = 0, e = 0] = Object.entries(shape.words).map(([name, type]) => {
      const field = fields[name];
      return typeof field === 'string' ? idOf(type, field) : Number(field ?? 0);
    });
    const value = Number(fields[shape.value?.[0] ?? ''] ?? NaN);
    events.push(
      traceEvent({
        ...{ kind: EventKind[kind], time: ms * 1e6, a, b, c, d, e },
        inferred: fields.inferred === true,
        detail: Number(fields[shape.detail ?? ''] ?? 0),
        value: shape.value?.[1] === 'number' ? value : value * 1e6,
      }),
    );
  }
  return events;
}

function defaultsOf(kind: Line[1], given: Fields): Fields {
  if (kind === 'Thread') return { name: given.thread };
  if (kind === 'Task') return { name: given.task, kind: ActorKind.Coroutine };
  return kind === 'Resource' ? { name: given.id } : {};
}

/** A whole file, with one stream for each list of events. */
export function fileOf(...streams: readonly (readonly TraceEvent[])[]): Uint8Array {
  const parts: Uint8Array[] = [];
  const start = { title: 'test', originNs: 0, wallMs: 0, fromNs: 0 };
  const writer = new TraceWriter(start, (bytes) => parts.push(bytes));
  for (const events of streams) {
    const stream = writer.addStream();
    events.forEach(stream.write);
    stream.flush();
  }
  writer.end({ complete: true, warnings: [] });
  return concatBytes(parts);
}

export function sound(model: Model): Model {
  const problems = checkIntegrity(model);
  if (problems.length > 0) throw new Error(`The model is not sound:\n${problems.join('\n')}`);
  return model;
}

export function modelOf(file: Uint8Array): Model {
  const replay = new TraceReplay();
  replay.push(file);
  return sound(replay.finish());
}

export function trace(...lines: readonly Line[]): Model {
  return modelOf(fileOf(eventsOf(lines)));
}

function rowNamed(count: number, nameOf: (row: number) => string, name: string): number {
  const names = Array.from({ length: count }, (_, row) => nameOf(row));
  if (names.includes(name)) return names.indexOf(name);
  throw new Error(`No ${name} among ${[...new Set(names)].slice(0, 50).join(', ')}`);
}

export function actorNamed(model: Model, name: string): number {
  return rowNamed(model.actors.length, (row) => actorName(model, row), name);
}

export function resourceNamed(model: Model, name: string): number {
  return rowNamed(model.resources.length, (row) => resourceName(model, row), name);
}

/** An actor's spans, such as `['running 0-5', 'sleeping 5-15']`. */
export function statesOf(model: Model, name: string): string[] {
  const { state, start, end } = model.spans;
  return [...model.index.spansByActor.of(actorNamed(model, name))].map(
    (row) => `${STATE_NAMES[state[row] as State]} ${start[row]}-${end[row]}`,
  );
}

/** A resource's holds, such as `['main 0-5']`. */
export function holdsOf(model: Model, name: string): string[] {
  const { actor, start, end } = model.holds;
  return [...model.index.holdsByResource.of(resourceNamed(model, name))].map(
    (row) => `${actorName(model, actor[row])} ${start[row]}-${end[row]}`,
  );
}
