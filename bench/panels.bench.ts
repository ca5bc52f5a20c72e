// What the panels ask of the worker at ten million events, each as a share of opening that trace.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyse } from '../core/analysis/analyse';
import { resourcesOfKind } from '../core/analysis/queries';
import { ResourceKind } from '../core/format/vocabulary';
import { loadTrace } from '../main/trace-file';
import { OpenTrace } from '../renderer/worker/open-trace';
import { PANEL_QUERIES as ask } from '../renderer/worker/panel-queries';
import { cpuMs, cpuTimeOf, show } from './measure';
import { server, threads, writeRecording } from './viewer/workloads';

const EVENTS = 10_000_000;
const DURATION_MS = 600_000;
/** The first answer of a kind may pass over the whole trace. Those that follow it may not. */
const FIRST = { unit: '% of opening', atMost: 25 };
const AGAIN = { unit: 'ms', atMost: 16 };

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const file = writeRecording(
  join(folder, 'large.weft'),
  server(EVENTS / 2, DURATION_MS),
  threads(EVENTS / 2, DURATION_MS),
);

const began = cpuMs();
const trace = new OpenTrace(await loadTrace(file));
trace.analysis = analyse(trace.model);
trace.pyramids.totals();
const openingMs = cpuMs() - began;
show('reading and analysing 10 million events, CPU time', openingMs, { unit: 'ms' });

const first = (label: string, work: () => unknown): void =>
  show(label, (100 * cpuTimeOf(work)) / openingMs, FIRST);
const whole = { start: 0, end: trace.model.info.durationMs };
const busiest = trace.analysis.threads[0].actor;
const page = { filter: '', first: 0, count: 30 };

first('details of the worst finding', () => ask.details(trace, { kind: 'finding', row: 0 }));
first('details of the busiest thread', () => ask.details(trace, { kind: 'actor', row: busiest }));
first('details of the event loop', () =>
  ask.details(trace, { kind: 'resource', row: resourcesOfKind(trace.model, ResourceKind.Loop)[0] }),
);
first('critical path of the busiest thread', () =>
  ask.criticalPath(trace, { kind: 'actor', row: busiest }),
);
first('a series', () => ask.seriesReport(trace, 0));
first('time by state of the whole trace', () => ask.stateTotals(trace, whole));
for (const kind of ['running', 'waiting'] as const)
  first(`${kind} flame graph of the whole trace`, () =>
    ask.flame(trace, { ...whole, kind, withLibraries: false }, []),
  );
for (const name of ['taskGroups', 'threads', 'locks', 'everyTask'] as const)
  first(`table of ${name}`, () => ask.tablePage(trace, name, page));
const byName = { ...page, sort: { label: 'Task', isDescending: false } };
first('every task, sorted by name', () => ask.tablePage(trace, 'everyTask', byName));
const filtered = { ...byName, filter: 'items' };
first('every task, filtered', () => ask.tablePage(trace, 'everyTask', filtered));
first('search', () => ask.countMatches(trace, 'items'));

const REPEATS = 20;
const spanAt = (share: number) =>
  ({ kind: 'span', row: Math.floor(share * trace.model.spans.length) }) as const;
first('details of spans of every lane', () =>
  Array.from({ length: REPEATS }, (_, at) => ask.details(trace, spanAt(at / REPEATS))),
);

const again = (label: string, work: (round: number) => unknown): void =>
  show(
    label,
    cpuTimeOf(() => Array.from({ length: REPEATS }, (_, round) => work(round))) / REPEATS,
    AGAIN,
  );
again('next match', (round) => ask.nextMatch(trace, 'items', { time: round * 1000 }, 1));
again('another page of every task', (round) =>
  ask.tablePage(trace, 'everyTask', { ...filtered, first: round * 9999 }),
);
again('details of another span', (round) => ask.details(trace, spanAt((round + 0.5) / REPEATS)));
