/** Chrome's Trace Event JSON, with one event to a line. */
import type { Series } from '../analysis/periodic/series';
import type { Model } from '../model/model';
import { clockOf, Ids } from './ids';
import type { Instant, Lane, Layout } from './lane';
import { layOut } from './lay-out';
import { textChunks } from './text-chunks';

const quote = JSON.stringify;
const ANY_ID = { pid: () => true, tid: () => true };

function idJson(id: string): string {
  return /^(0|-?[1-9]\d{0,14})$/.test(id) ? id : quote(id);
}

/**
 * Times are whole numbers of 1/1024 µs, which a double holds exactly. Readers add `dur` to `ts`, and
 * with decimal fractions the sum can pass the start of the next slice, which speedscope then nests.
 */
const GRAINS_PER_US = 1024n;
const GRAIN_DIGITS = 10;
const GRAIN_AS_DIGITS = 10n ** BigInt(GRAIN_DIGITS) / GRAINS_PER_US;

function microseconds(grains: bigint): string {
  const fraction = String((grains % GRAINS_PER_US) * GRAIN_AS_DIGITS).padStart(GRAIN_DIGITS, '0');
  return `${grains / GRAINS_PER_US}${`.${fraction}`.replace(/\.?0*$/, '')}`;
}

function* events(model: Model, { lanes, counters, arrows }: Layout): Iterable<string> {
  const ids = new Ids(model, lanes, ANY_ID);
  const nanoseconds = clockOf(model);
  const clock = (ms: number): bigint => (nanoseconds(ms) * GRAINS_PER_US + 500n) / 1000n;
  const placeOf = (lane: Lane): string =>
    `"pid":${idJson(ids.pid(lane.process))},"tid":${idJson(ids.tid(lane.asyncUnder ?? lane))}`;
  const event = (
    phase: string,
    place: string,
    { start, name, category, args }: Instant,
    more = '',
  ): string =>
    `{"ph":"${phase}",${place},"ts":${microseconds(clock(start))}${more},"name":${quote(name)},"cat":${quote(category)},"args":${args ?? '{}'}}`;
  const metadata = (name: string, place: string, args: object): string =>
    `{"ph":"M",${place},"ts":0,"name":"${name}","cat":"__metadata","args":${quote(args)}}`;

  for (const [process, { runtime }] of model.processes.entries()) {
    const [place, name] = [`"pid":${idJson(ids.pid(process))},"tid":0`, ids.processName(process)];
    if (name) yield metadata('process_name', place, { name });
    if (runtime) yield metadata('process_labels', place, { labels: runtime });
  }
  for (const [number, lane] of lanes.entries()) {
    const place = placeOf(lane);
    if (lane.asyncUnder === undefined) {
      if (ids.laneName(lane)) yield metadata('thread_name', place, { name: ids.laneName(lane) });
      yield metadata('thread_sort_index', place, { sort_index: number });
      for (const slice of lane.slices()) {
        yield event(
          'X',
          place,
          slice,
          `,"dur":${microseconds(clock(slice.end) - clock(slice.start))}`,
        );
      }
      for (const instant of lane.instants?.() ?? []) yield event('i', place, instant, ',"s":"t"');
      continue;
    }
    const id = `,"id2":{"local":"0x${number.toString(16)}"}`;
    const slices = [...lane.slices()];
    // Readers match the events of one operation by their category as well as their id.
    const category = slices[0].category || 'async';
    const open: typeof slices = [];
    for (const slice of [...slices, undefined]) {
      while (open.length > 0 && open[open.length - 1].end <= (slice?.start ?? Infinity)) {
        const [{ name, end }] = open.splice(-1);
        yield event('e', place, { start: end, name, category }, id);
      }
      if (!slice) break;
      yield event('b', place, { ...slice, category }, id);
      open.push(slice);
    }
    for (const instant of lane.instants?.() ?? [])
      yield event('n', place, { ...instant, category }, id);
  }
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
