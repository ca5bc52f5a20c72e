// Prints what DevTools' trace engine makes of a Chrome trace.
import { readFileSync } from 'node:fs';

// The engine is made for a browser, and asks for this as it loads.
globalThis.DOMRect = class {};
const { TraceModel } = await import('@paulirish/trace_engine');

const model = TraceModel.Model.createWithAllHandlers();
await model.parse(JSON.parse(readFileSync(process.argv[2], 'utf8')).traceEvents);
const { Renderer, Flows } = model.parsedTrace().data;

const threads = [...Renderer.processes.values()]
  .flatMap((each) => [...each.threads.values()])
  .map(({ name, entries }) => ({
    name,
    slices: entries.filter(({ ph }) => ph === 'X').map(({ name, dur }) => [name, dur]),
  }));
const flows = Flows.flows.map((events) => events.map(({ name }) => name));
console.log(JSON.stringify({ threads, flows }));
