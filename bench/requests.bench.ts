// What the Requests panel and the latency lane ask of the worker, with a million requests.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyse } from '../core/analysis/analyse';
import { loadTrace } from '../main/trace-file';
import { bucketsFor } from '../renderer/page/timeline/time-window';
import { AS_RECORDED } from '../renderer/shared/arrangement';
import { OpenTrace } from '../renderer/worker/open-trace';
import { QUERIES as ask } from '../renderer/worker/queries';
import { cpuTimeOf, show } from './measure';
import { service } from './viewer/service';
import { writeRecording } from './viewer/workloads';

const REQUESTS = 1_000_000;
const WIDTH = 1200;
const REPEATS = 20;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const file = writeRecording(join(folder, 'requests.weft'), service(REQUESTS, 600_000));

const began = performance.now();
const trace = new OpenTrace(await loadTrace(file));
const openingMs = performance.now() - began;
const analysisMs = cpuTimeOf(() => (trace.analysis = analyse(trace.model)));
const { requests, info } = trace.model;
show('requests', requests.length, { unit: '', atLeast: 1e6 });
show(`reading their ${info.eventCount} events, and inferring the pool`, openingMs, { unit: 'ms' });
show('analysing them, CPU time', analysisMs, { unit: 'ms', atMost: 5000 });
ask.rows(trace, AS_RECORDED);

/** The first answer of a kind may pass over every request. Those that follow it may not. */
const first = (label: string, work: () => unknown): void =>
  show(label, (100 * cpuTimeOf(work)) / analysisMs, { unit: '% of analysing', atMost: 25 });
const again = (label: string, work: (round: number) => unknown): void => {
  const ms = cpuTimeOf(() => Array.from({ length: REPEATS }, (_, round) => work(round)));
  show(label, ms / REPEATS, { unit: 'ms', atMost: 16 });
};

const dots = (end: number): unknown =>
  ask.pictures(trace, ['latency'], bucketsFor({ start: 0, end }, WIDTH));
const box = { start: 0, end: info.durationMs, least: 0, most: Number.MAX_VALUE };
const page = { filter: '', first: 0, count: 30 };
first('the first dots', () => dots(info.durationMs));
first('the routes', () => ask.tablePage(trace, 'routes', page));
first('the slowest request', () => ask.requestReport(trace, {}));
first('a box around all requests, slowest first', () => ask.tablePage(trace, box, page));
again('the dots of the whole trace', () => dots(info.durationMs));
again('the dots at each zoom', (round) => dots(info.durationMs / 2 ** (round / 2)));
again('pointing at a dot', (round) => {
  const [reach, height] = [(3 * info.durationMs) / WIDTH, { at: 0.7, reach: 0.04 }];
  return ask.pick(trace, 'latency', { time: (round * info.durationMs) / REPEATS, reach, height });
});
again('another request', (round) => ask.requestReport(trace, { request: round * 49_999 }));
again('another page of the box', (round) =>
  ask.tablePage(trace, box, { ...page, first: round * 9999 }),
);
