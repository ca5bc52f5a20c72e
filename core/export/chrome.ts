/** Chrome's Trace Event JSON, with one event to a line. */
import type { Series } from '../analysis/periodic/series';
import { OVERLAP_TRACK } from '../import/perfetto/messages';
import type { Model } from '../model/model';
import { chromeClock } from './chrome-clock';
import { Ids } from './ids';
import type { Instant, Lane, Layout } from './lane';
import { layOut } from './lay-out';
import { edgesOf } from './nesting';
import { textChunks } from './text-chunks';

const quote = JSON.stringify;
const ANY_ID = { pid: () => true, tid: () => true };

function idJson(id: string): string {
  return /^(0|-?[1-9]\d{0,14})$/.test(id) ? id : quote(id);
}

function* events(model: Model, { lanes, counters, arrows }: Layout): Iterable<string> {
  const ids = new Ids(model, lanes, ANY_ID);
  const clock = chromeClock(model);
  const placeOf = (lane: Lane): string =>
    `"pid":${idJson(ids.pid(lane.process))},"tid":${idJson(ids.tid(lane.asyncUnder ?? lane))}`;
  const event = (
    phase: string,
    place: string,
    { start, name, category, args }: Instant,
    more = '',
  ): string =>
    `{"ph":"${phase}",${place},"ts":${clock.time(start)}${more},"name":${quote(name)},"cat":${quote(category)},"args":${args ?? '{}'}}`;
  const metadata = (name: string, place: string, args: object): string =>
    `{"ph":"M",${place},"ts":0,"name":"${name}","cat":"__metadata","args":${quote(args)}}`;

  let [threadCount, operationCount] = [0, 0];
  function* declare(lane: Lane): Iterable<string> {
    const [place, name] = [placeOf(lane), ids.laneName(lane)];
    if (name) yield metadata('thread_name', place, { name });
    yield metadata('thread_sort_index', place, { sort_index: threadCount++ });
  }

  function* threadEvents(lane: Lane): Iterable<string> {
    const places = [placeOf(lane)];
    yield* declare(lane);
    for (const { slice, isBegin, row } of edgesOf(lane.slices())) {
      if (row === places.length) {
        const name = `${lane.name || lane.tid} (${OVERLAP_TRACK})`;
        const beside = { ...lane, tid: undefined, name };
        places.push(placeOf(beside));
        yield* declare(beside);
      }
      if (!isBegin) continue;
      yield event('X', places[row], slice, `,"dur":${clock.duration(slice.start, slice.end)}`);
    }
    for (const instant of lane.instants?.() ?? []) yield event('i', places[0], instant, ',"s":"t"');
  }

  function* asyncEvents(lane: Lane): Iterable<string> {
    const place = placeOf(lane);
    const rowIds: string[] = [];
    // Readers match the events of one operation by their category as well as their id.
    let category = '';
    for (const { slice, isBegin, row } of edgesOf(lane.slices())) {
      category ||= slice.category || 'async';
      const id = (rowIds[row] ??= `,"id2":{"local":"0x${(++operationCount).toString(16)}"}`);
      yield isBegin
        ? event('b', place, { ...slice, category }, id)
        : event('e', place, { start: slice.end, name: slice.name, category }, id);
    }
    for (const instant of lane.instants?.() ?? [])
      yield event('n', place, { ...instant, category }, rowIds[0]);
  }

  for (const [process, { runtime }] of model.processes.entries()) {
    const [place, name] = [`"pid":${idJson(ids.pid(process))},"tid":0`, ids.processName(process)];
    if (name) yield metadata('process_name', place, { name });
    if (runtime) yield metadata('process_labels', place, { labels: runtime });
  }
  for (const lane of lanes)
    yield* (lane.asyncUnder === undefined ? threadEvents : asyncEvents)(lane);
  for (const { process, name, values } of counters) {
    const place = `"pid":${idJson(ids.pid(process))},"tid":0`;
    for (const [start, value] of values()) {
      yield event('C', place, { start, name, category: 'counter', args: quote({ value }) });
    }
  }
  let flow = 0;
  for (const { name, from, start, to, end } of arrows()) {
    const id = `,"id":${++flow}`;
    const [sent, received] = [start, end].map((time) => ({ start: time, name, category: 'flow' }));
    // DevTools draws an arrow only between events of its own time and category.
    yield event('i', placeOf(from), sent, ',"s":"t"');
    yield event('s', placeOf(from), sent, id);
    yield event('i', placeOf(to), received, ',"s":"t"');
    yield event('f', placeOf(to), received, `${id},"bp":"e"`);
  }
}

function* document(model: Model, series: readonly Series[]): Iterable<string> {
  const { title, warnings } = model.info;
  let separator = '\n';
  yield '{"traceEvents":[';
  for (const event of events(model, layOut(model, series))) {
    yield separator + event;
    separator = ',\n';
  }
  yield `\n],"displayTimeUnit":"ms","otherData":${quote({ exporter: 'Weft', title, warnings })}}\n`;
}

export function chromeJson(model: Model, series: readonly Series[]): Iterable<Uint8Array> {
  return textChunks(document(model, series));
}
