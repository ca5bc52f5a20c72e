import type { StringRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { IdScope } from '../chrome/chrome-event';
import { ChromeEvents } from '../chrome/chrome-events';
import { FlowRole } from '../draft/flow-points';
import { AWAITED } from '../draft/slice-pairs';
import { type DraftTime, NS_PER_US } from '../draft/time-axis';
import type { TraceDraft } from '../draft/trace-draft';
import { argumentsJson, hasArguments } from './annotations';
import { EventType, type TrackEvent } from './messages';
import type { Sequence } from './sequence';
import type { Tracks } from './tracks';
import { NS_PER_MS } from '../../text/units';

const THREAD_TIME_COUNTER = 1;
/** Events have one to three. */
const MAX_CATEGORIES = 8;

/** What each `TrackEvent` means. */
export class TrackEvents {
  private readonly legacy: ChromeEvents;

  constructor(
    private readonly draft: TraceDraft,
    private readonly tracks: Tracks,
  ) {
    this.legacy = new ChromeEvents(draft);
  }

  add(event: TrackEvent, time: DraftTime, sequence: Sequence): void {
    const { draft } = this;
    const defaults = sequence.defaults?.event;
    const uuid = event.track ?? defaults?.track;
    draft.countEvent();
    const count = (values: number[] = [], tracks: bigint[] = []): void =>
      values.forEach((value, at) => this.count(tracks.at(at), time, value, sequence));
    count(event.extraValues, event.extraTracks ?? defaults?.extraTracks);
    count(event.extraDoubleValues, event.extraDoubleTracks ?? defaults?.extraDoubleTracks);
    if (event.type === EventType.Counter) {
      return this.count(uuid, time, event.value ?? event.doubleValue ?? NaN, sequence);
    }
    if (event.legacy?.phase) return this.addLegacy(event, time, sequence);
    if (!event.type || event.type < 0 || event.type > EventType.Counter) {
      const isState = event.type === EventType.State;
      return draft.repairs.leaveOut(
        isState ? 'changes of state tracks' : 'track events of unknown types',
      );
    }

    const name = this.nameOf(event, sequence);
    const args = this.argumentsOf(event, sequence);
    const hasTrack = uuid !== undefined || sequence.thread === NONE;
    const actor = hasTrack ? this.tracks.actor(uuid ?? 0n, name) : sequence.thread;
    const stack = this.stackOf(event, sequence);
    if (event.type === EventType.SliceEnd) draft.slices.end(actor, time, NONE, args);
    else if (event.type === EventType.Instant) draft.mark(actor, time, name, args, stack);
    else {
      const row = draft.slices.add(
        actor,
        time,
        AWAITED,
        name,
        this.categoryOf(event, sequence),
        args,
      );
      draft.tables.slices.stack[row] = stack;
    }
    this.addFlows(event, () => actor, time, name);
  }

  /** Events of any type or phase may have flows, in the present form or in that with `bindId`. */
  private addFlows(event: TrackEvent, actor: () => number, time: DraftTime, name: StringRow): void {
    const add = (ids: bigint[] = [], role: number): void =>
      ids.forEach((id) => this.draft.flows.add(id, role, actor(), time, name));
    const { bindId, flowDirection = 0 } = event.legacy ?? {};
    // In and out have the bits of `Receives` and `Sends`.
    const direction = flowDirection & (FlowRole.Receives | FlowRole.Sends);
    if (bindId !== undefined && direction !== 0) add([bindId], direction);
    add(event.flows ?? event.oldFlows, FlowRole.Receives | FlowRole.Sends);
    add(event.endingFlows ?? event.oldEndingFlows, FlowRole.Receives | FlowRole.Ends);
  }

  private count(
    uuid: bigint | undefined,
    time: DraftTime,
    given: number,
    sequence: Sequence,
  ): void {
    const { draft, tracks } = this;
    if (uuid === undefined) return draft.repairs.leaveOut('counter values without a track');
    const { type, multiplier, isIncremental } = tracks.descriptor(uuid)?.counter ?? {};
    let value = given * (multiplier || 1);
    if (isIncremental && !Number.isNaN(value))
      sequence.counterTotals.set(uuid, (value += sequence.counterTotals.get(uuid) ?? 0));
    const thread = type === THREAD_TIME_COUNTER ? tracks.threadOf(uuid) : NONE;
    if (thread === NONE || !Number.isFinite(value))
      draft.counterValue(tracks.counter(uuid), time, value);
    else draft.tables.cpu.push({ thread, time, used: value / NS_PER_MS });
  }

  private argumentsOf(event: TrackEvent, sequence: Sequence): number {
    const { texts } = this.draft;
    if (!hasArguments(event)) return NONE;
    return texts.arguments(texts.hasRoomForArguments ? argumentsJson(event, sequence) : '');
  }

  private nameOf(event: TrackEvent, sequence: Sequence): number {
    const iid = event.nameIid ?? event.legacy?.nameIid;
    const name = event.name ?? sequence.text('names', iid);
    if (name === undefined && iid) this.draft.repairs.add('unknownName');
    return this.draft.texts.name(name ?? '');
  }

  private categoryOf({ categories, categoryIids }: TrackEvent, sequence: Sequence): number {
    const names =
      categories ??
      categoryIids?.slice(0, MAX_CATEGORIES).map((iid) => sequence.text('categories', iid));
    return this.draft.texts.name(names?.join(',') ?? '');
  }

  private stackOf(event: TrackEvent, sequence: Sequence): number {
    const location =
      event.location ?? sequence.location(event.locationIid ?? event.task?.postedFromIid);
    if (!location) return NONE;
    const { texts } = this.draft;
    return texts.stack(texts.frame(location.function ?? '', location.file, location.line), NONE);
  }

  /** An event of the Trace Event Format, in protobuf's clothes. */
  private addLegacy(event: TrackEvent, time: DraftTime, sequence: Sequence): void {
    const { draft, tracks } = this;
    const { cast, tables } = draft;
    const legacy = event.legacy ?? {};
    const thread = (): number => {
      const written = tracks.threadOf(event.track || (sequence.defaults?.event?.track ?? 0n));
      const own = written === NONE ? sequence.thread : written;
      if (own !== NONE && legacy.pid === undefined && !(Number(legacy.tid) >= 0)) return own;
      const process =
        own !== NONE && legacy.pid === undefined
          ? tables.actors.process[own]
          : cast.process(String(legacy.pid ?? 0));
      return Number(legacy.tid) >= 0
        ? cast.thread(process, String(legacy.tid))
        : cast.anyThread(process);
    };
    const name = this.nameOf(event, sequence);
    this.legacy.add({
      phase: String.fromCharCode(legacy.phase ?? 0),
      time,
      duration: (legacy.durationUs ?? NaN) * NS_PER_US,
      threadDuration: NaN,
      name,
      category: this.categoryOf(event, sequence),
      stack: this.stackOf(event, sequence),
      id: String(legacy.id ?? legacy.localId ?? legacy.globalId ?? ''),
      idScope:
        legacy.localId !== undefined
          ? IdScope.Process
          : legacy.globalId !== undefined
            ? IdScope.Global
            : IdScope.Unstated,
      scope: legacy.scope ?? '',
      bindId: '',
      flowRole: 0,
      bindsToEnclosing: Boolean(legacy.bindsToEnclosing),
      thread,
      process: () => {
        const actor = thread();
        return tables.actors.process[actor];
      },
      keepArguments: () => this.argumentsOf(event, sequence),
      parseArguments: () => JSON.parse(argumentsJson(event, sequence)),
    });
    this.addFlows(event, thread, time, name);
  }
}
