/** The OTLP export, as the code that OpenTelemetry generates from its own schema reads it. */
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { quoteService } from '../panels/request-stories';
import { trace } from '../support/trace';
import { exported } from './exported';

const { opentelemetry } = createRequire(import.meta.url)('otlp-schema/build/src/generated/root.js');
const Request = opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
const ID_BYTES: Record<string, number> = { traceId: 16, spanId: 8, parentSpanId: 8 };

test('every field is in the schema, with its type, and survives the trip through protobuf', () => {
  const json = exported(trace(...quoteService({ hangs: true })), 'otlp').toString();
  // OTLP differs from protobuf's own JSON in this alone: ids are hex, not base64.
  const sent = JSON.parse(json, (key, value) => {
    if (!(key in ID_BYTES)) return value;
    expect(value).toMatch(new RegExp(`^(?!0+$)[\\da-f]{${2 * ID_BYTES[key]}}$`));
    return Buffer.from(value, 'hex').toString('base64');
  });
  const received = Request.decode(Request.encode(Request.fromObject(sent)).finish());

  expect(Request.verify(received)).toBeNull();
  expect(Request.toObject(received, { longs: String, bytes: String })).toEqual(sent);
  // 81 requests, two calls for each of the 40 quotes, and the one that hangs.
  expect(received.resourceSpans[0].scopeSpans[0].spans).toHaveLength(81 + 80 + 1);
});
