import { NONE } from '../../model/table';
import { AsyncTracks } from '../draft/async-tracks';
import { FlowRole } from '../draft/flow-points';
import { AWAITED, UNFINISHED } from '../draft/slice-pairs';
import { NS_PER_US } from '../draft/time-axis';
import type { TraceDraft } from '../draft/trace-draft';
import { asFields, asList, asNumber, asText } from '../json/loose';
import { type ChromeEvent, IdScope } from './chrome-event';
import { EmbeddedProfiles } from './embedded-profiles';
import { NodeAsyncHooks } from './node-async-hooks';

const UNREAD_PHASES = new Map([
  ['v', 'memory dumps'],
  ['V', 'memory dumps'],
  ['c', 'clock sync events'],
  ['(', 'context events'],
  [')', 'context events'],
  ['=', 'id links'],
]);

/** Metadata that describes the machine or another viewer's layout, rather than the program. */
const BOOKKEEPING =
  /_sort_index$|^(num_cpus|process_uptime_seconds|node|chrome_library_\w+|IsTimeTicksHighResolution|TracingStartedInBrowser)$/;

/** Names that writers give to the only series of a counter. */
const PLAIN_SERIES = new Set(['value', 'data']);

/** What each phase of the Trace Event Format means. Perfetto's legacy events come here too. */
export class ChromeEvents {
  private readonly async: AsyncTracks;
  private readonly hooks: NodeAsyncHooks;
  private readonly profiles: EmbeddedProfiles;

  constructor(private readonly draft: TraceDraft) {
    this.async = new AsyncTracks(draft);
    this.hooks = new NodeAsyncHooks(draft);
    this.profiles = new EmbeddedProfiles(draft);
  }

  add(event: ChromeEvent): void {
    const { draft } = this;
    const { phase, time, name } = event;
    if (phase === 'M') return this.metadata(event);
    if (Number.isNaN(time)) return draft.repairs.add('noTime');
    switch (phase) {
      case 'X':
        return this.slice(event, time + this.durationOf(event));
      case 'B':
        return this.slice(event, AWAITED);
      case 'E':
        return draft.slices.end(event.thread(), time, name, event.keepArguments());
      case 'i':
      case 'I':
      case 'R':
      case 'N':
      case 'O':
      case 'D':
        if (this.profiles.take(event)) return;
        this.bindFlow(event);
        return draft.mark(event.thread(), time, name, event.keepArguments(), event.stack);
      case 'C':
        return this.counter(event);
      case 'b':
      case 'n':
      case 'e':
      case 'S':
      case 'T':
      case 'p':
      case 'F':
        return this.hooks.take(event) ? undefined : this.asyncEvent(event);
      case 's':
        return this.flow(event, FlowRole.Sends);
      case 't':
        return this.flow(event, FlowRole.Receives | FlowRole.Sends);
      case 'f':
        return this.flow(
          event,
          FlowRole.Receives | FlowRole.Ends | (event.bindsToEnclosing ? 0 : FlowRole.AtNextSlice),
        );
      case 'P':
        return this.profiles.take(event) ? undefined : this.sample(event);
      default:
        draft.repairs.leaveOut(
          UNREAD_PHASES.get(phase) ?? `events of phase "${phase.slice(0, 8)}"`,
        );
    }
  }

  sample(event: ChromeEvent): void {
    const { texts } = this.draft;
    const stack =
      event.stack === NONE ? texts.stack(texts.frame(texts.of(event.name)), NONE) : event.stack;
    this.draft.sample(event.thread(), event.time, stack);
  }

  private slice(event: ChromeEvent, end: number): void {
    const { slices, tables } = this.draft;
    const { time, name, category } = event;
    const row = slices.add(event.thread(), time, end, name, category, event.keepArguments());
    tables.slices.stack[row] = event.stack;
    this.bindFlow(event);
  }

  /**
   * A writer that is stopped in a slice leaves the duration out, or makes it -1, signed or not. Any
   * other negative duration comes from a clock that stepped back.
   */
  private durationOf({ duration, threadDuration }: ChromeEvent): number {
    if (duration >= 0 && duration <= Number.MAX_SAFE_INTEGER) return duration;
    if (duration < 0 && duration !== -NS_PER_US) {
      this.draft.repairs.add('negativeDuration');
      return 0;
    }
    const hasCpuTime = threadDuration > 0 && threadDuration <= Number.MAX_SAFE_INTEGER;
    this.draft.repairs.add(hasCpuTime ? 'threadDuration' : 'noDuration');
    return hasCpuTime ? threadDuration : UNFINISHED;
  }

  private bindFlow(event: ChromeEvent): void {
    if (event.flowRole === 0) return;
    this.draft.flows.add(event.bindId, event.flowRole, event.thread(), event.time, event.name);
  }

  private flow(event: ChromeEvent, role: number): void {
    const process = event.idScope === IdScope.Process ? event.process() : '';
    const key = [process, event.category, event.scope, event.id].join(' ');
    this.draft.flows.add(key, role | FlowRole.Named, event.thread(), event.time, event.name);
  }

  private asyncEvent(event: ChromeEvent): void {
    const { async, draft } = this;
    const { phase, time, name, category } = event;
    const track = this.asyncTrack(event);
    const args = event.keepArguments();
    if (phase === 'b' || phase === 'S') async.pairs.add(track, time, AWAITED, name, category, args);
    else if (phase === 'e' || phase === 'F') async.pairs.end(track, time, name, args);
    else {
      const step = phase === 'n' ? '' : asText(asFields(event.parseArguments()).step);
      async.instant(track, time, step ? draft.texts.name(step) : name, args);
    }
    this.bindFlow(event);
  }

  /**
   * A plain id may be local to its process, or shared so that one process ends what another began. A
   * begin therefore starts a track of its own process, and an end without one joins the shared track.
   */
  private asyncTrack(event: ChromeEvent): number {
    const { async } = this;
    const { phase, idScope } = event;
    const isLegacy = phase !== 'b' && phase !== 'e' && phase !== 'n';
    const key = [event.category, isLegacy ? event.name : '', event.scope, event.id].join(' ');
    const thread = event.thread();
    const process = this.draft.tables.actors.process[thread];
    const ownKey = `${process}:${key}`;
    if (idScope === IdScope.Process) return async.track(ownKey, thread);
    const shared = async.track(key, thread);
    if (idScope === IdScope.Global || async.processOf(shared) === process) return shared;
    const begins = phase === 'b' || phase === 'S';
    return begins ? async.track(ownKey, thread) : (async.find(ownKey) ?? shared);
  }

  private counter(event: ChromeEvent): void {
    const { draft } = this;
    const id = Number(event.id) === 0 ? '' : `[${event.id}]`;
    const name = draft.texts.shortened(draft.texts.of(event.name) + id);
    const series = Object.entries(asFields(event.parseArguments()));
    if (series.length === 0) draft.repairs.add('notANumber');
    for (const [key, given] of series) {
      const value = asNumber(given);
      const label = PLAIN_SERIES.has(key) || key === name ? name : `${name} ${key}`;
      const counter = Number.isNaN(value) ? NONE : draft.cast.counter(event.process(), label);
      draft.counterValue(counter, event.time, value);
    }
  }

  private metadata(event: ChromeEvent): void {
    const { cast, texts, builder } = this.draft;
    const args = asFields(event.parseArguments());
    switch (texts.of(event.name)) {
      case 'thread_name':
        return cast.nameActor(event.thread(), asText(args.name));
      case 'process_name':
        return cast.nameProcess(event.process(), asText(args.name));
      case 'process_labels': {
        const labels = asText(args.labels) || asList(args.labels).map(asText).join(', ');
        builder.processes[event.process()].runtime = texts.shortened(labels);
        return;
      }
      case 'version':
        if (args.node) builder.processes[event.process()].runtime = `Node ${asText(args.node)}`;
        return;
      case 'trace_buffer_overflowed':
        builder.warn("The tracing program's buffer overflowed, so events are missing.");
        return;
      default:
        if (!BOOKKEEPING.test(texts.of(event.name)))
          this.draft.repairs.leaveOut('metadata events of other names');
    }
  }
}
