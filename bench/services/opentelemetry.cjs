// The parts of OpenTelemetry's automatic instrumentation that apply to the service, with their
// defaults. Spans are encoded as OTLP and then thrown away, so the cost of sending is left out.
const { registerInstrumentations } = require('@opentelemetry/instrumentation');
const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { ProtobufTraceSerializer } = require('@opentelemetry/otlp-transformer');
const { BatchSpanProcessor, NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

const instrumentations = [
  new HttpInstrumentation(),
  new ExpressInstrumentation(),
  new PgInstrumentation(),
];
const silent = new Set(instrumentations.map((each) => each.instrumentationName));
const exporter = {
  export(spans, done) {
    silent.forEach((name) => {
      if (spans.some((span) => span.instrumentationScope.name === name)) silent.delete(name);
    });
    ProtobufTraceSerializer.serializeRequest(spans);
    done({ code: 0 });
  },
  shutdown: async () => {},
};

new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter)] }).register();
registerInstrumentations({ instrumentations });

// An instrumentation that does not know a library's version does nothing, and would look cheap.
process.on('exit', () => {
  if (silent.size > 0) throw new Error(`No span came from ${[...silent].join(', ')}.`);
});
