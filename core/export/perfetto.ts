/** Perfetto's protobuf: track descriptors and track events on one sequence, with interned names. */
import { PbfWriter } from 'pbf';
import type { Series } from '../analysis/periodic/series';
import {
  type Annotation,
  EventType,
  OVERLAP_TRACK,
  type Packet,
  SequenceFlag,
  TRACE,
  type TrackEvent,
} from '../import/perfetto/messages';
import { encode } from '../import/perfetto/protobuf';
import type { Model } from '../model/model';
import { NONE } from '../model/table';
import { clockOf } from './clock';
import { Ids } from './ids';
import type { Instant, Lane, Slice } from './lane';
import { layOut } from './lay-out';
import { edgesOf } from './nesting';

const CHUNK_BYTES = 1 << 18;
const SEQUENCE = 1;
/** Perfetto takes pid and tid 0 for the idle task. */
const FITS = {
  pid: (id: string) => /^[1-9]\d{0,8}$/.test(id),
  tid: (id: string) => /^[1-9]\d{0,17}$/.test(id),
};

function annotationOf([name, value]: [string, unknown]): Annotation {
  // Perfetto's trace processor aborts on the JSON text `null`.
  if (value === null) return { name };
  if (typeof value === 'string') return { name, string: value };
  if (typeof value === 'boolean') return { name, bool: Number(value) };
  if (Number.isSafeInteger(value)) return { name, int: BigInt(value as number) };
  return typeof value === 'number'
    ? { name, double: value }
    : { name, json: JSON.stringify(value) };
}

class PacketMaker {
  private readonly clock: (ms: number) => bigint;
  private readonly iids = {
    names: new Map<string, bigint>(),
    categories: new Map<string, bigint>(),
  };
  private lastUuid = 0n;

  constructor(private readonly model: Model) {
    this.clock = clockOf(model);
  }

  *packets(series: readonly Series[]): Iterable<Packet> {
    const { lanes, counters, arrows } = layOut(this.model, series);
    const ids = new Ids(this.model, lanes, FITS);
    yield { flags: SequenceFlag.StateCleared };
    const processTracks = this.model.processes.map(() => ++this.lastUuid);
    for (const [process, uuid] of processTracks.entries()) {
      const name = ids.processName(process) || undefined;
      const { runtime } = this.model.processes[process];
      const labels = runtime ? [runtime] : [];
      yield { track: { uuid, process: { pid: Number(ids.pid(process)), name, labels } } };
    }

    const tracks = new Map(lanes.map((lane) => [lane, ++this.lastUuid]));
    const trackOf = (lane: Lane): bigint => tracks.get(lane) as bigint;
    for (const [lane, uuid] of tracks) {
      if (lane.tid === undefined) {
        const parent = lane.asyncUnder ? trackOf(lane.asyncUnder) : processTracks[lane.process];
        yield { track: { uuid, parent, name: lane.name } };
      } else {
        const [pid, tid] = [Number(ids.pid(lane.process)), BigInt(ids.tid(lane))];
        yield { track: { uuid, thread: { pid, tid, name: ids.laneName(lane) || undefined } } };
      }
      yield* this.slices(uuid, lane.slices());
      for (const instant of lane.instants?.() ?? [])
        yield this.event(instant, { type: EventType.Instant, track: uuid });
    }

    for (const { process, name, values } of counters) {
      const uuid = ++this.lastUuid;
      yield {
        track: {
          uuid,
          parent: process === NONE ? undefined : processTracks[process],
          name,
          counter: {},
        },
      };
      for (const [time, doubleValue] of values()) {
        yield {
          time: this.clock(time),
          event: { type: EventType.Counter, track: uuid, doubleValue },
        };
      }
    }
    let flow = 0n;
    for (const { name, from, start, to, end } of arrows()) {
      const [type, category] = [EventType.Instant, 'flow'];
      yield this.event({ start, name, category }, { type, track: trackOf(from), flows: [++flow] });
      yield this.event(
        { start: end, name, category },
        { type, track: trackOf(to), endingFlows: [flow] },
      );
    }
  }

  private *slices(own: bigint, slices: Iterable<Slice>): Iterable<Packet> {
    const tracks = [own];
    for (const { slice, isBegin, row } of edgesOf(slices)) {
      if (row === tracks.length) {
        tracks.push(++this.lastUuid);
        yield { track: { uuid: tracks[row], parent: own, name: OVERLAP_TRACK } };
      }
      const track = tracks[row];
      yield isBegin
        ? this.event(slice, { type: EventType.SliceBegin, track })
        : { time: this.clock(slice.end), event: { type: EventType.SliceEnd, track } };
    }
  }

  private event({ start, name, category, args }: Instant, event: TrackEvent): Packet {
    const packet: Packet = { time: this.clock(start), flags: SequenceFlag.NeedsState, event };
    event.nameIid = this.intern(packet, 'names', name);
    if (category) event.categoryIids = [this.intern(packet, 'categories', category)];
    if (args) event.annotations = Object.entries(JSON.parse(args)).map(annotationOf);
    return packet;
  }

  private intern(packet: Packet, kind: 'names' | 'categories', text: string): bigint {
    const iids = this.iids[kind];
    let iid = iids.get(text);
    if (iid === undefined) {
      iids.set(text, (iid = BigInt(iids.size + 1)));
      (packet.interned ??= {})[kind] = [{ iid, text }];
    }
    return iid;
  }
}

export function* perfettoTrace(model: Model, series: readonly Series[]): Iterable<Uint8Array> {
  let pbf = new PbfWriter();
  for (const packet of new PacketMaker(model).packets(series)) {
    packet.sequence = SEQUENCE;
    encode(pbf, TRACE, { packets: [packet] });
    if (pbf.pos < CHUNK_BYTES) continue;
    yield pbf.finish();
    pbf = new PbfWriter(new Uint8Array(2 * CHUNK_BYTES));
  }
  yield pbf.finish();
}
