/** Requests as OpenTelemetry spans in OTLP JSON, each with its causes as attributes and its calls under it. */
import { group, rollup, sum } from 'd3-array';
import { CAUSE_NAMES } from '../analysis/causes/cause';
import { splitRequest } from '../analysis/causes/critical-path';
import { routeName } from '../analysis/requests/owners';
import { describeCause } from '../analysis/requests/route-words';
import { isFinished } from '../analysis/requests/routes';
import { servingRequest } from '../analysis/requests/served-calls';
import { storyOfWait } from '../analysis/waits/story';
import { Outcome, PeerKind } from '../format/vocabulary';
import { SpanKind, STATUS_ERROR } from '../import/otlp/span';
import { isUserStack } from '../model/call-names';
import type { Milliseconds, Model } from '../model/model';
import { textOf } from '../model/names';
import { firstAfter } from '../model/row-index';
import type { RequestRow, StackRow, WaitRow } from '../model/rows';
import { RequestOrigin } from '../model/schema';
import { NONE } from '../model/table';
import { formatDuration } from '../text/units';
import { nanosecondsFrom } from './clock';
import { textChunks } from './text-chunks';

const MOST_CAUSES = 5;
const FIRST_SERVER_ERROR = 500;

type Attributes = Record<string, string | bigint | number | boolean | string[] | undefined>;

function anyValue(value: NonNullable<Attributes[string]>): object {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  if (typeof value === 'bigint') return { intValue: String(value) };
  if (typeof value === 'number') return { doubleValue: Math.round(value * 1e6) / 1e6 };
  return typeof value === 'string' ? { stringValue: value } : { boolValue: value };
}

function keyValues(attributes: Attributes): object[] {
  return Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined || value === '' ? [] : { key, value: anyValue(value) },
  );
}

function placeAttributes(model: Model, stack: StackRow): Attributes {
  if (!isUserStack(model, stack)) return {};
  const frame = model.stacks.site[stack];
  return {
    'code.file.path': textOf(model, model.frames.file[frame]),
    'code.line.number': BigInt(model.frames.line[frame]) || undefined,
  };
}

function causeAttributes(model: Model, request: RequestRow): Attributes {
  const { causes } = splitRequest(model, request);
  const byKind = rollup(
    causes,
    (alike) => sum(alike, ({ ms }) => ms),
    ({ cause }) => `weft.cause.${CAUSE_NAMES[cause]}_ms`,
  );
  const told = causes
    .slice(0, MOST_CAUSES)
    .map((blame) => `${formatDuration(blame.ms)} ${describeCause(model, blame)}`);
  return { ...Object.fromEntries(byKind), 'weft.causes': told };
}

/** The calls over the network that a request's own task made. */
function callsOf({ requests, waits, index }: Model, request: RequestRow): WaitRow[] {
  const rows = index.waitsByActor.of(requests.actor[request]);
  const during = rows.subarray(
    firstAfter(rows, waits.end, requests.start[request]),
    firstAfter(rows, waits.start, requests.end[request]),
  );
  return [...during].filter(
    (wait) => waits.peerKind[wait] === PeerKind.Network && waits.peer[wait] !== NONE,
  );
}

class SpanMaker {
  private readonly clock: (ms: Milliseconds) => bigint;
  /** For a request that was served in the same trace: the call that made it, and that call's request. */
  private readonly callers = new Map<RequestRow, { wait: WaitRow; request: RequestRow }>();

  constructor(private readonly model: Model) {
    const { requests, info } = model;
    this.clock = nanosecondsFrom(info.wallStartMs ?? info.clockStartMs);
    for (let request = 0; request < requests.length; request++) {
      for (const wait of callsOf(model, request)) {
        const served = servingRequest(model, wait);
        // Only a later request counts, so that following callers comes to an end.
        if (served !== NONE && requests.start[served] > requests.start[request])
          this.callers.set(served, { wait, request });
      }
    }
  }

  *spansOf(request: RequestRow): Iterable<object> {
    const { model, callers } = this;
    const { requests, waits } = model;
    let first = request;
    for (let caller = callers.get(first); caller; caller = callers.get(first))
      first = caller.request;
    // Ids come from the start of the trace and the rows, so exporting twice gives the same spans.
    const traceId = hex(this.clock(0)) + hex(BigInt(first + 1));
    const idOfCall = (wait: WaitRow): string => hex(BigInt(requests.length + wait + 1));
    const [spanId, caller] = [hex(BigInt(request + 1)), callers.get(request)];
    const [name, status] = [routeName(model, request), requests.status[request]];
    const [, method, route] = /^([A-Z]+) (\/.*)$/s.exec(name) ?? [];
    const hasFailed = requests.outcome[request] === Outcome.Failed || status >= FIRST_SERVER_ERROR;
    yield {
      traceId,
      spanId,
      parentSpanId: caller && idOfCall(caller.wait),
      name,
      kind: [SpanKind.Server, SpanKind.Consumer, SpanKind.Internal][requests.origin[request]],
      ...this.times(requests.start[request], requests.end[request]),
      attributes: keyValues({
        ...(requests.origin[request] === RequestOrigin.Request && {
          'http.request.method': method,
          'http.route': route,
        }),
        'http.response.status_code': BigInt(status) || undefined,
        ...placeAttributes(model, requests.stack[request]),
        'weft.unfinished': !isFinished(model, request) || undefined,
        'weft.socket_ms': requests.queued[request] >= 0 ? requests.queued[request] : undefined,
        ...causeAttributes(model, request),
      }),
      status: hasFailed ? { code: STATUS_ERROR } : {},
    };
    for (const wait of callsOf(model, request)) {
      const [, host, port] = /^\[?(.*?)]?(?::(\d+))?$/s.exec(textOf(model, waits.peer[wait])) ?? [];
      yield {
        traceId,
        spanId: idOfCall(wait),
        parentSpanId: spanId,
        name: storyOfWait(model, wait).call || textOf(model, waits.name[wait]) || 'call',
        kind: SpanKind.Client,
        ...this.times(waits.start[wait], waits.woken[wait]),
        attributes: keyValues({
          'server.address': host,
          'server.port': port && BigInt(port),
          ...placeAttributes(model, waits.stack[wait]),
        }),
      };
    }
  }

  private times(start: Milliseconds, end: Milliseconds): object {
    return {
      startTimeUnixNano: String(this.clock(start)),
      endTimeUnixNano: String(this.clock(end)),
    };
  }
}

function hex(value: bigint): string {
  return value.toString(16).padStart(16, '0');
}

function* document(model: Model): Iterable<string> {
  const { requests, actors, processes } = model;
  const maker = new SpanMaker(model);
  let beforeService = '';
  yield '{"resourceSpans":[';
  for (const [process, rows] of group(
    requests.actor.keys(),
    (row) => actors.process[requests.actor[row]],
  )) {
    const { name, pid, runtime } = processes[process];
    const attributes = keyValues({
      'telemetry.sdk.name': 'weft',
      'service.name': name || 'unknown_service',
      'process.pid': /^\d+$/.test(pid) ? BigInt(pid) : undefined,
      'process.runtime.description': runtime,
    });
    yield `${beforeService}{"resource":${JSON.stringify({ attributes })},"scopeSpans":[{"scope":{"name":"weft"},"spans":[`;
    let beforeSpan = '';
    for (const request of rows) {
      for (const span of maker.spansOf(request)) {
        yield beforeSpan + JSON.stringify(span);
        beforeSpan = ',';
      }
    }
    yield ']}]}';
    beforeService = ',';
  }
  yield ']}\n';
}

export function otlpJson(model: Model): Iterable<Uint8Array> {
  return textChunks(document(model));
}
