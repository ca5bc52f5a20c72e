/** OTLP as OpenTelemetry's own SDK writes it. */
import { ROOT_CONTEXT, type Span, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { JsonTraceSerializer, ProtobufTraceSerializer } from '@opentelemetry/otlp-transformer';
import { resourceFromAttributes } from '@opentelemetry/resources';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  type ReadableSpan,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { sum } from 'd3-array';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { toReport } from '../../core/analysis/report';
import { mergeModels } from '../../core/import/merge-models';
import { spanPath } from '../../core/import/otlp/span-path';
import type { Model } from '../../core/model/model';
import { UserError } from '../../core/user-error';
import { exported } from '../export/exported';
import { sound, statesOf, trace as recording } from '../support/trace';
import { argumentsOf, imported, marksOf } from './imported';

const EPOCH_MS = 1_700_000_000_000;
const reportOf = (model: Model) => toReport(model, analyse(model));

/** Thirty requests of 10 ms with a query of 4 ms. The last two also call a service that takes 100 ms. */
function shopSpans(): ReadableSpan[] {
  const exporter = new InMemorySpanExporter();
  const service = (name: string) => {
    const tracer = new BasicTracerProvider({
      resource: resourceFromAttributes({ 'service.name': name }),
      spanProcessors: [new SimpleSpanProcessor(exporter)],
    }).getTracer('test');
    return (name: string, kind: SpanKind, from: number, attributes = {}, parent?: Span) =>
      tracer.startSpan(
        name,
        { kind, attributes, startTime: new Date(EPOCH_MS + from) },
        parent ? trace.setSpan(ROOT_CONTEXT, parent) : ROOT_CONTEXT,
      );
  };
  const end = (span: Span, ms: number) => span.end(new Date(EPOCH_MS + ms));
  const [shop, prices] = [service('shop'), service('prices')];
  for (let at = 0; at < 30; at++) {
    const from = at * 200;
    const http = { 'http.request.method': 'GET', 'http.response.status_code': 200 };
    const request = shop('GET', SpanKind.SERVER, from, {
      ...http,
      'http.route': '/quote/:id',
      tags: ['a', 'b'],
    });
    end(
      shop(
        'SELECT',
        SpanKind.CLIENT,
        from + 1,
        { 'server.address': 'db', 'server.port': 5432 },
        request,
      ),
      from + 5,
    );
    if (at >= 28) {
      const call = shop(
        'GET',
        SpanKind.CLIENT,
        from + 5,
        { 'url.full': 'http://u:p@prices:81/x?y' },
        request,
      );
      const served = prices(
        'GET',
        SpanKind.SERVER,
        from + 5,
        { ...http, 'url.path': `/price/${at}` },
        call,
      );
      end(
        prices('HGET', SpanKind.CLIENT, from + 5, { 'net.peer.name': 'cache' }, served),
        from + 105,
      );
      served
        .addEvent('retry', new Date(EPOCH_MS + from + 50))
        .setStatus({ code: SpanStatusCode.ERROR });
      end(served, from + 105);
      end(call, from + 105);
    }
    end(request, from + (at >= 28 ? 110 : 10));
  }
  return exporter.getFinishedSpans();
}

const SPANS = shopSpans();
const json = (spans: ReadableSpan[]) => Buffer.from(JsonTraceSerializer.serializeRequest(spans)!);
const protobuf = (spans: ReadableSpan[]) =>
  Buffer.from(ProtobufTraceSerializer.serializeRequest(spans)!);
const batches = [SPANS.slice(0, 11), SPANS.slice(11)];

function withLength(bytes: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(bytes.length);
  return Buffer.concat([length, bytes]);
}

const ENCODINGS = {
  JSON: json(SPANS),
  protobuf: protobuf(SPANS),
  'JSON, a batch to a line': Buffer.from(batches.map(json).join('\n')),
  'protobuf, each batch after its length': Buffer.concat(batches.map(protobuf).map(withLength)),
  'JSON with the names of the .proto file': Buffer.from(
    json(SPANS)
      .toString()
      .replace(/"\w+":/g, (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`))
      .replaceAll('"kind":2', '"kind":"SPAN_KIND_SERVER"')
      .replaceAll('"kind":3', '"kind":"SPAN_KIND_CLIENT"'),
  ),
};

test.each(Object.entries(ENCODINGS))('%s gives routes and their causes', async (_, bytes) => {
  const model = await imported(bytes, 100);
  const { requests, processes, warnings } = reportOf(model);
  expect([warnings, model.info.wallStartMs]).toEqual([[], EPOCH_MS]);
  expect(processes.map(({ name }) => name)).toEqual(['shop', 'prices']);
  expect(requests).toMatchObject([
    { name: 'GET /quote/:id', count: 30, failed: 0, durationMs: { p50: 10, max: 110 } },
    { name: 'GET /price/:id', count: 2, failed: 2 },
  ]);
  expect(sum(requests[0].causes, ({ ms }) => ms)).toBeCloseTo(500 / 30);
  expect(requests[0].causes).toContainEqual(
    expect.objectContaining({ culprit: 'SELECT to db:5432', ms: 4 }),
  );
  // The chain goes on through the service that was called.
  expect(requests[0].slowCauses).toMatchObject([{ kind: 'io', culprit: 'HGET to cache', ms: 100 }]);
  expect(argumentsOf(model)[0]).toMatchObject({
    tags: ['a', 'b'],
    'http.response.status_code': 200,
  });
  expect(marksOf(model)).toEqual(['GET /price/:id: retry 5650', 'GET /price/:id: retry 5850']);
});

const span = (spanId: string, parentSpanId: string, from: number, to: number, more = {}) => ({
  traceId: '1',
  spanId,
  parentSpanId,
  name: spanId,
  startTimeUnixNano: `${EPOCH_MS + from}000000`,
  endTimeUnixNano: `${EPOCH_MS + to}000000`,
  ...more,
});
const fileOf = (...spans: object[]) =>
  JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans }] }] });

test('a bare root span is a request', async () => {
  expect(reportOf(await imported(fileOf(span('GET /a', '', 0, 5)))).requests).toMatchObject([
    { name: 'GET /a', durationMs: { max: 5 } },
  ]);
});

test('of calls side by side the last to end counts, and work left behind does not', async () => {
  const call = { kind: 3 };
  const model = await imported(
    fileOf(
      span('r', '', 0, 10),
      span('a', 'r', 1, 4, call),
      span('b', 'r', 2, 8, call),
      span('c', 'r', 9, 50, call),
    ),
  );
  expect(statesOf(model, 'r').map((state) => state.replace(/ .* /, ' '))).toEqual([
    'running 0-1',
    'I/O 1-2',
    'I/O 2-8',
    'running 8-10',
    'unknown 10-50',
  ]);
});

test('what is wrong with spans is said', async () => {
  const { info } = await imported(
    fileOf(
      span('r', '', 0, 9),
      span('r', '', 0, 9),
      span('lost', 'gone', 1, 2),
      span('a', 'b', 1, 2),
      span('b', 'a', 1, 2),
      span('back', 'r', 5, 4),
      { name: 'timeless' },
    ),
  );
  expect(info.warnings.join(' ')).toMatch(
    /no parent for 1 span.*usable time.*second time.*negative.*2 spans whose parents form a circle/,
  );
});

describe('properties', () => {
  const time = fc.integer({ min: 0, max: 20 });

  test('the path of any tree covers its root exactly', () => {
    interface Node {
      start: number;
      end: number;
      children: Node[];
    }
    fc.assert(
      fc.property(fc.array(fc.tuple(time, time, fc.nat()), { minLength: 1 }), (all) => {
        const nodes: Node[] = all.map(([start, length]) => ({
          start,
          end: start + length,
          children: [],
        }));
        for (let at = 1; at < nodes.length; at++) nodes[all[at][2] % at].children.push(nodes[at]);
        let reached = nodes[0].start;
        for (const { start, end } of spanPath(nodes[0], () => false)) {
          expect(start).toBe(reached);
          reached = end;
        }
        expect(reached).toBe(nodes[0].end);
      }),
    );
  });

  test('any spans make a sound model whose causes add up', async () => {
    const id = fc.constantFrom('', 'a', 'b', 'c', 'd', 'e');
    const any = fc.tuple(id, id, time, time, fc.record({ kind: fc.nat(5) }));
    await fc.assert(
      fc.asyncProperty(fc.array(any, { minLength: 1 }), async (all) => {
        const { requests } = reportOf(await imported(fileOf(...all.map((each) => span(...each)))));
        for (const { causes, meanMs } of requests)
          expect(sum(causes, ({ ms }) => ms)).toBeCloseTo(meanMs);
      }),
    );
  });

  test('damaged protobuf opens or is refused', async () => {
    const whole = protobuf(SPANS.slice(-5));
    const place = fc.nat(whole.length - 1);
    await fc.assert(
      fc.asyncProperty(place, fc.nat(255), place, async (at, byte, cut) => {
        const bytes = Buffer.from(whole)
          .fill(byte, at, at + 1)
          .subarray(0, whole.length - (cut % 2) * cut);
        await imported(bytes).catch((error) => expect(error).toBeInstanceOf(UserError));
      }),
    );
  });
});

test('spans share a timeline with a recording, by the time of day', async () => {
  const own = recording([0, 'Thread', { thread: 'main' }], [9000, 'Alive']);
  const model = { ...own, info: { ...own.info, wallStartMs: EPOCH_MS - 1000 } };
  const merged = sound(
    mergeModels([
      { name: 'a.weft', model },
      { name: 'b.json', model: await imported(ENCODINGS.JSON) },
    ]),
  );
  expect([merged.requests.start[0], merged.info.warnings]).toEqual([1000, []]);
});

test('an export has the causes as attributes, and opens with the same routes', async () => {
  const model = await imported(ENCODINGS.protobuf);
  const bytes = exported(model, 'otlp');
  const figures = (of: Model) =>
    reportOf(of).requests.map(({ name, count, failed, durationMs }) => ({
      name,
      count,
      failed,
      durationMs,
    }));
  expect(figures(await imported(bytes))).toEqual(figures(model));
  const [request, query] = JSON.parse(bytes.toString()).resourceSpans[0].scopeSpans[0].spans;
  expect(request).toMatchObject({
    traceId: expect.stringMatching(/^[\da-f]{32}$/),
    kind: 2,
    startTimeUnixNano: `${EPOCH_MS}000000`,
  });
  expect(request.attributes).toEqual(
    expect.arrayContaining([
      { key: 'http.route', value: { stringValue: '/quote/:id' } },
      { key: 'weft.cause.io_ms', value: { doubleValue: 4 } },
      { key: 'weft.cause.work_ms', value: { doubleValue: 6 } },
    ]),
  );
  expect(query).toMatchObject({
    parentSpanId: request.spanId,
    traceId: request.traceId,
    name: 'SELECT',
    kind: 3,
  });
});
