/** Makes a request of each span that serves one, with the spans under it as its slices and its waits. */
import { ActorKind, Feature, Outcome, PeerKind } from '../../format/vocabulary';
import type { Milliseconds } from '../../model/model';
import type { ActorRow, ProcessRow, StackRow, StringRow } from '../../model/rows';
import { Accuracy, RequestOrigin, State, WaitKind } from '../../model/schema';
import { growingTable, NONE } from '../../model/table';
import { formatCount } from '../../text/units';
import { Keys } from '../draft/keys';
import { type DraftPart, TraceDraft } from '../draft/trace-draft';
import type { Fields } from '../json/loose';
import { firstText, isCall, methodOf, peerOf, placeOf, routeOf, statusOf } from './conventions';
import { type OtlpSpan, type Service, SpanKind } from './span';
import { spanPath } from './span-path';

/** A call and the request that served it are matched by a port, which OTLP lacks, so one is made up. */
const PORTS = 65_535;

interface SpanNode {
  readonly service: Service;
  readonly parentKey: string;
  readonly kind: SpanKind;
  readonly name: StringRow;
  readonly route: StringRow;
  /** Where a call goes, if the span says. */
  readonly peer: StringRow;
  readonly stack: StackRow;
  readonly args: StringRow;
  readonly isCall: boolean;
  readonly isHttp: boolean;
  readonly hasFailed: boolean;
  readonly status: number;
  readonly children: SpanNode[];
  start: Milliseconds;
  end: Milliseconds;
  parent?: SpanNode;
  actor: ActorRow;
  channel: number;
}

const serves = ({ kind }: SpanNode): boolean =>
  kind === SpanKind.Server || kind === SpanKind.Consumer;

export class SpanTrees implements DraftPart {
  readonly draft = new TraceDraft('otlp');
  private readonly byKey = new Keys<string, SpanNode>('spans');
  private readonly nodes: SpanNode[] = [];
  /** Apart from the nodes, so that the draft can move them to its axis. */
  private readonly times = growingTable({ node: 'row', start: 'float', end: 'float' });
  private readonly events = growingTable({
    node: 'row',
    time: 'float',
    name: 'string row',
    args: 'string row',
  });
  private readonly processes = new Map<Service, ProcessRow>();
  private calls = 0;

  constructor() {
    this.draft.axis.include(this.times, this.events);
    this.draft.include(this);
    this.draft.allowsOverlaps = true;
  }

  add(span: OtlpSpan): void {
    const { draft, nodes } = this;
    const { texts, axis, repairs } = draft;
    draft.countEvent();
    const [start, end] = [span.start, span.end].map((time) =>
      time > 0n ? axis.fromNanoseconds(time) : NaN,
    );
    if (Number.isNaN(start + end)) return repairs.add('noTime');
    const key = `${span.traceId} ${span.id}`;
    // An exporter that tries again sends a batch twice.
    if (span.id && this.byKey.has(key)) return repairs.add('spanRepeated');
    if (end < start) repairs.add('spanBackwards');
    const [call, { file, line }] = [isCall(span), placeOf(span)];
    const peer = call ? peerOf(span) : '';
    // Causes are told apart by their frames, so a call without a place still gets one.
    const hasFrame = call || file;
    const node: SpanNode = {
      service: span.service,
      parentKey: span.parentId && `${span.traceId} ${span.parentId}`,
      kind: span.kind,
      name: texts.name(span.name),
      route: texts.name(call ? span.name : routeOf(span)),
      peer: texts.name(peer),
      stack: hasFrame
        ? texts.stack(texts.frame(peer ? `${span.name} to ${peer}` : span.name, file, line), NONE)
        : NONE,
      args: this.argumentsOf(span.attributes),
      isCall: call,
      isHttp: methodOf(span) !== '',
      hasFailed: span.hasFailed,
      status: statusOf(span),
      children: [],
      start: NaN,
      end: NaN,
      actor: NONE,
      channel: 0,
    };
    this.byKey.set(key, node);
    this.times.push({ node: nodes.length, start, end: Math.max(start, end) });
    for (const { time, name, attributes } of span.events) {
      if (time <= 0n) continue;
      const args = this.argumentsOf(attributes);
      this.events.push({
        node: nodes.length,
        time: axis.fromNanoseconds(time),
        name: texts.name(name),
        args,
      });
    }
    nodes.push(node);
  }

  place(): void {
    const { draft, times, events, nodes } = this;
    const kept = Array.from(times.node.subarray(0, times.length), (index, row) =>
      Object.assign(nodes[index], { start: times.start[row], end: times.end[row] }),
    );
    let orphans = 0;
    for (const node of kept) {
      const parent = this.byKey.get(node.parentKey);
      if (parent && parent !== node && parent.end >= 0) node.parent = parent;
      else if (node.parentKey && !serves(node)) orphans++;
      if (!serves(node)) node.parent?.children.push(node);
      else if (node.parent?.isCall && node.kind === SpanKind.Server) {
        node.channel = node.parent.channel ||= (this.calls++ % PORTS) + 1;
      }
    }
    const hasServers = kept.some(({ kind }) => kind === SpanKind.Server);
    for (const node of kept) if (serves(node) || !node.parent) this.addRequest(node, hasServers);
    for (let row = 0; row < events.length; row++) {
      const { actor } = nodes[events.node[row]];
      if (actor !== NONE) draft.mark(actor, events.time[row], events.name[row], events.args[row]);
    }
    draft.repairs.add('spanInCircle', kept.filter(({ actor }) => actor === NONE).length);
    if (orphans > 0)
      draft.builder.warn(`Found no parent for ${formatCount(orphans, 'span')}, now shown alone.`);
  }

  private argumentsOf(attributes: Fields): StringRow {
    const json = JSON.stringify(attributes);
    return json === '{}' ? NONE : this.draft.texts.arguments(json);
  }

  private processOf(service: Service): ProcessRow {
    const { cast, builder } = this.draft;
    let process = this.processes.get(service);
    if (process !== undefined) return process;
    const text = (...keys: string[]): string => firstText(service.attributes, ...keys);
    const name = text('service.name') || 'unknown service';
    const pid = text('process.pid');
    // Services on different hosts may have the same process id.
    process = cast.process(JSON.stringify([name, pid, text('service.instance.id', 'host.name')]));
    cast.nameProcess(process, name);
    Object.assign(builder.processes[process], {
      pid: pid || String(process + 1),
      runtime: `${text('process.runtime.name')} ${text('process.runtime.version')}`.trim(),
      features: Feature.Requests | Feature.Peers,
    });
    this.processes.set(service, process);
    return process;
  }

  private originOf(node: SpanNode, hasServers: boolean): RequestOrigin {
    if (node.kind === SpanKind.Consumer) return RequestOrigin.Job;
    if (node.kind === SpanKind.Server) return RequestOrigin.Request;
    const isRequest = !node.isCall && !node.parentKey && (node.isHttp || !hasServers);
    return isRequest ? RequestOrigin.Request : RequestOrigin.Span;
  }

  private addRequest(root: SpanNode, hasServers: boolean): void {
    const { draft } = this;
    const { actors, requests, slices } = draft.tables;
    const { route: name, stack, start, end, status, channel } = root;
    const outcome = root.hasFailed ? Outcome.Failed : Outcome.Done;
    const process = this.processOf(root.service);
    const actor = actors.push({ kind: ActorKind.Request, process, name, stack, start, end });
    const origin = this.originOf(root, hasServers);
    requests.push({
      origin,
      actor,
      name,
      stack,
      start,
      end,
      queued: NaN,
      outcome,
      status,
      channel: root.isCall ? 0 : channel,
    });
    const under = [root];
    for (const node of under) {
      node.actor = actor;
      const slice = draft.slices.add(actor, node.start, node.end, node.name, NONE, node.args);
      slices.stack[slice] = node.stack;
      actors.end[actor] = Math.max(actors.end[actor], node.end);
      for (const child of node.children) under.push(child);
    }
    this.addStates(actor, root);
  }

  /** Time in a call is a wait for I/O. The rest is taken for the request's own work. */
  private addStates(actor: ActorRow, root: SpanNode): void {
    const { actors, spans, waits } = this.draft.tables;
    for (const { node, start, end } of spanPath(root, (each) => each.isCall)) {
      if (!node.isCall) {
        spans.push({ actor, start, end, state: State.Running, accuracy: Accuracy.Inferred });
        continue;
      }
      const { name, peer, stack, channel } = node;
      const outcome = node.hasFailed ? Outcome.Failed : Outcome.Done;
      const facts = { name, peer, stack, channel, outcome, peerKind: PeerKind.Network };
      const wait = waits.push({
        ...facts,
        actor,
        kind: WaitKind.Io,
        start,
        woken: end,
        end,
        timeout: NaN,
      });
      spans.push({ actor, start, end, state: State.Io, wait });
    }
    if (actors.end[actor] > root.end)
      spans.push({ actor, start: root.end, end: actors.end[actor], state: State.Unknown });
  }
}
