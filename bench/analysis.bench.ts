// How the time of an analysis grows from one million events to ten million.
import { median } from 'd3-array';
import { analyse } from '../core/analysis/analyse';
import { TraceWriter } from '../core/format/trace-writer';
import type { Model } from '../core/model/model';
import { indexTables } from '../core/model/model-index';
import { TraceReplay } from '../core/model/replay/trace-replay';
import { heartbeats } from './analysis/heartbeats';
import { show } from './measure';
import { server, threads, type Workload } from './viewer/workloads';

const MILLION = 1_000_000;
const PAIRS = 3;
const WORKLOADS: Record<string, (events: number) => Workload[]> = {
  'HTTP server': (events) => [server(events, events / 20)],
  'threads at a lock': (events) => [threads(events, events / 20)],
  'both, and 1,000 heartbeats': (events) => [
    server(events * 0.475, events / 20),
    threads(events * 0.475, events / 20),
    heartbeats(events * 0.05),
  ],
};

function modelOf(workloads: readonly Workload[]): Model {
  const replay = new TraceReplay();
  const start = { title: 'generated', originNs: 0, wallMs: 0, fromNs: 0 };
  const writer = new TraceWriter(start, (bytes) => replay.push(bytes));
  for (const workload of workloads) workload(writer);
  writer.end({ complete: true, warnings: [] });
  return replay.finish();
}

/** On a copy with no index built and nothing remembered, as after opening a file. */
function secondsToAnalyse(model: Model): number {
  const fresh = { ...model, index: indexTables(model) };
  const start = performance.now();
  analyse(fresh);
  return (performance.now() - start) / 1000;
}

for (const [name, workload] of Object.entries(WORKLOADS)) {
  const [small, large] = [MILLION, 10 * MILLION].map((events) => modelOf(workload(events)));
  const pairs = Array.from({ length: PAIRS }, () => [small, large].map(secondsToAnalyse));
  const middle = (of: (pair: number[]) => number): number => median(pairs, of) ?? NaN;
  show(
    `${name}, 10 million events`,
    middle(([, ten]) => ten),
    { unit: 's', atMost: 5 },
  );
  show(
    `${name}, against 1 million`,
    middle(([one, ten]) => ten / one),
    { unit: 'times', atMost: 12 },
  );
}

// Splitting a tick costs far more than passing over an event, so this is the slowest kind of trace.
show('nothing but late ticks, 1 million events', secondsToAnalyse(modelOf([heartbeats(MILLION)])), {
  unit: 's',
});
