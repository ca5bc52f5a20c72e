/** Perfetto's protobuf traces: their track events, and what those need to be understood. */
import { Unzlib } from 'fflate';
import type { Model } from '../../model/model';
import { formatBytes } from '../../text/units';
import { UnpackBudget } from '../bytes/unpack-budget';
import { HEAD_BYTES } from '../bytes/unwrap';
import { Keys } from '../draft/keys';
import { TraceDraft } from '../draft/trace-draft';
import type { Importer } from '../importer';
import { isSpace } from '../json/scanner';
import { MAX_THREADS } from '../limits';
import { Clocks, MONOTONIC } from './clocks';
import { PACKET, type Packet, SequenceFlag, TRACK_EVENT } from './messages';
import { frameAt, PacketStream } from './packet-stream';
import { decode, MALFORMED } from './protobuf';
import { Sequence } from './sequence';
import { TrackEvents } from './track-events';
import { Tracks } from './tracks';

/** Fields of a packet that describe the recording rather than the program. */
const BOOKKEEPING = new Set([
  3, 33, 34, 35, 36, 45, 46, 47, 48, 51, 67, 69, 72, 78, 79, 82, 87, 89, 90, 98, 107, 124, 126,
]);
const UNREAD_FIELDS = new Map([
  [1, 'bundles of ftrace events'],
  [5, 'bundles of Chrome metadata and old events'],
  [7, 'system statistics'],
  [9, 'process statistics'],
  [37, 'heap profiles'],
  [39, 'Android logs'],
  [54, 'bundles of native stack samples'],
  [66, 'perf samples'],
  [133, 'bundles of packets compressed with zstd'],
]);
const PACKETS_SNIFFED = 3;
const BYTES_SNIFFED = 1024;

class PerfettoReader {
  private readonly draft = new TraceDraft('perfetto');
  private readonly tracks = new Tracks(this.draft);
  private readonly events = new TrackEvents(this.draft, this.tracks);
  private readonly clocks = new Clocks();
  private readonly sequences = new Keys<number, Sequence>('packet sequences', MAX_THREADS);
  private readonly budget = new UnpackBudget();
  private isInflating = false;

  async read(chunks: AsyncIterable<Uint8Array>): Promise<Model> {
    const { draft } = this;
    const stream = this.packetStream();
    for await (const bytes of chunks) stream.push(bytes);
    if (stream.damagedBytes > 0) {
      draft.damaged(`Skipped ${formatBytes(stream.damagedBytes)} of the file as damaged.`);
    }
    if (stream.endsInPacket) draft.cutShort('The file ends in a packet; every whole one was read.');
    draft.epochMs = this.clocks.epochMs;
    return draft.finish();
  }

  private packetStream(): PacketStream {
    return new PacketStream(
      (bytes) => this.readPacket(bytes),
      () => this.warnOfDamage(),
    );
  }

  /** Nothing tells which sequence a damaged packet was of, or how far it moved the clock on. */
  private warnOfDamage(): void {
    this.draft.damaged('Times after a damaged packet may be early, if they count from it.');
  }

  private readPacket(bytes: Uint8Array): void {
    const { repairs } = this.draft;
    try {
      const packet = decode(PACKET, bytes, (field, shape) => {
        if (shape === TRACK_EVENT) repairs.leaveOut('typed fields of track events');
        if (shape !== PACKET || BOOKKEEPING.has(field)) return;
        repairs.leaveOut(UNREAD_FIELDS.get(field) ?? `packets with field ${field}`);
      });
      if (packet.deflated) this.inflate(packet.deflated);
      else this.addPacket(packet);
    } catch (error) {
      if (error !== MALFORMED) throw error;
      repairs.add('damagedPacket');
      this.warnOfDamage();
    }
  }

  private inflate(deflated: Uint8Array): void {
    if (this.isInflating) throw MALFORMED;
    const stream = this.packetStream();
    const ready: Uint8Array[] = [];
    const inflater = new Unzlib((bytes) => ready.push(bytes));
    this.isInflating = true;
    try {
      for (const piece of [...this.budget.pieces(deflated), undefined]) {
        inflateOrThrow(inflater, piece);
        for (const bytes of ready.splice(0)) {
          this.budget.spend(bytes.length);
          stream.push(bytes);
        }
      }
    } finally {
      this.isInflating = false;
    }
    if (stream.endsInPacket || stream.damagedBytes > 0) throw MALFORMED;
  }

  private addPacket(packet: Packet): void {
    const { draft, tracks, clocks } = this;
    const { flags = 0, event } = packet;
    const isFirst = !this.sequences.has(packet.sequence ?? 0);
    const sequence = this.sequences.obtain(packet.sequence ?? 0, () => new Sequence());
    if (packet.afterLoss) {
      // Every writer's first packet says so too.
      if (!isFirst) draft.repairs.add('lostPackets');
      sequence.isSound = false;
    }
    if (flags & SequenceFlag.StateCleared || packet.stateCleared) sequence.clear();
    if (flags & SequenceFlag.NeedsState && !sequence.isSound) {
      return draft.repairs.add('packetWithoutState');
    }
    if (packet.defaults) sequence.defaults = packet.defaults;
    if (packet.interned) sequence.intern(packet.interned);
    if (packet.clocks) clocks.addSnapshot(packet.clocks, sequence.clocks);
    if (packet.track) tracks.describe(packet.track);
    if (packet.process) tracks.process(packet.process);
    if (packet.processTree) tracks.addSystemNames(packet.processTree);
    const thread = packet.thread ?? packet.track?.thread;
    if (thread)
      [sequence.thread, sequence.legacyUs] = [tracks.thread(thread), thread.referenceUs ?? 0n];

    // Any packet with a time moves an incremental clock on, whether or not it has an event.
    const clock = packet.clock ?? sequence.defaults?.clock;
    let time =
      packet.time === undefined || packet.clocks
        ? undefined
        : clocks.toTrace(packet.time, clock, sequence.clocks);
    if (!event) return;
    const legacyUs =
      event.deltaUs === undefined ? event.absoluteUs : (sequence.legacyUs += event.deltaUs);
    if (legacyUs !== undefined) time = clocks.toTrace(legacyUs * 1000n, MONOTONIC, sequence.clocks);
    const draftTime = time === undefined ? NaN : draft.axis.fromNanoseconds(time);
    if (Number.isNaN(draftTime)) draft.repairs.add('noTime');
    else this.events.add(event, draftTime, sequence);
  }
}

/** Without a piece, it ends the stream. */
function inflateOrThrow(inflater: Unzlib, piece: Uint8Array | undefined): void {
  try {
    inflater.push(piece ?? new Uint8Array(0), !piece);
  } catch {
    throw MALFORMED;
  }
}

/** JSON may begin with a line feed too, but it has no control bytes and makes no sound packets. */
function isPerfetto(head: Uint8Array): boolean {
  if (!head.subarray(0, BYTES_SNIFFED).some((byte) => byte < 0x20 && !isSpace(byte))) return false;
  let at = 0;
  for (let count = 0; count < PACKETS_SNIFFED && at < head.length; count++) {
    const frame = frameAt(head, at);
    if (!frame) return false;
    // The first packet may be longer than the head, but a file that ends in it has nothing to show.
    if (frame.to > head.length) return count > 0 || head.length >= HEAD_BYTES;
    try {
      decode(PACKET, head.subarray(frame.from, frame.to));
    } catch (error) {
      if (error !== MALFORMED) throw error;
      return false;
    }
    at = frame.to;
  }
  return true;
}

export const perfettoFile: Importer = {
  matches: isPerfetto,
  read: ({ chunks }) => new PerfettoReader().read(chunks),
};
