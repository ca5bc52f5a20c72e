/** What a trace cannot show, so that "no findings" is never taken for "nothing is wrong". */
import { min, rollup, sum } from 'd3-array';
import { Feature } from '../format/vocabulary';
import type { Model, Process } from '../model/model';
import { formatDuration } from '../text/units';
import { Cause } from './causes/cause';
import type { Route } from './requests/routes';
import { UNSEEN_ROUTE_MS, UNSEEN_SHARE } from './thresholds';
import { listOf, percent } from './wording';

interface Sight {
  readonly what: string;
  readonly lacks: (process: Process) => boolean;
}

const without = (feature: Feature) => (process: Process) => !(process.features & feature);
const runs = (runtime: string, process: Process): boolean => process.runtime.startsWith(runtime);

const SIGHTS: readonly Sight[] = [
  { what: 'waits for locks and pools', lacks: without(Feature.Locks) },
  { what: 'the GIL', lacks: (process) => runs('Python', process) && without(Feature.Gil)(process) },
  { what: 'short steps and awaits', lacks: without(Feature.AllSteps) },
  { what: 'the lines that ran', lacks: without(Feature.Samples) },
  { what: 'garbage collection', lacks: without(Feature.Gc) },
  { what: 'who is at the other end of I/O', lacks: without(Feature.Peers) },
  { what: 'requests', lacks: without(Feature.Requests) },
];

/** One sentence for the processes that lack the same things. */
function unrecorded({ processes }: Model): string[] {
  const recorded = processes.filter(({ features }) => !(features & Feature.Launcher));
  const byLack = new Map<string, string[]>();
  for (const process of recorded) {
    const lacking = SIGHTS.filter(({ lacks }) => lacks(process)).map(({ what }) => what);
    const words = listOf(lacking, SIGHTS.length);
    if (words) byLack.set(words, [...(byLack.get(words) ?? []), process.name]);
  }
  return Array.from(byLack, ([words, names]) => {
    const where = names.length === recorded.length ? '' : ` in ${listOf(names)}`;
    return `Not recorded${where}: ${words}.`;
  });
}

function unexplained({ name, causes, meanMs }: Route): string[] {
  const ms = sum(causes, (blame) => (blame.cause === Cause.Unknown ? blame.ms : 0));
  if (ms < Math.max(UNSEEN_ROUTE_MS, UNSEEN_SHARE * meanMs)) return [];
  return [`What ${name} waits for in ${percent(ms / meanMs)} of its time was not observed.`];
}

/** For the process that was followed least. */
function sampled({ pauses, processes }: Model): string[] {
  const byOwner = rollup(
    pauses.start.keys(),
    (rows) => {
      const { start, end } = processes[pauses.process[rows[0]]];
      return 1 - sum(rows, (row) => pauses.end[row] - pauses.start[row]) / (end - start);
    },
    (row) => `${pauses.process[row]} ${pauses.thread[row]}`,
  );
  const share = min(byOwner.values());
  if (share === undefined) return [];
  return [
    `The light level followed waits, calls and pools for ${percent(Math.max(0, share))} of the time, and their counts and totals cover only that. Requests, timers and long steps were recorded throughout.`,
  ];
}

/** Sentences; none if the trace holds all that the findings are made from. */
export function findBlindSpots(model: Model, routes: readonly Route[]): string[] {
  const { info, processes, gaps, frames } = model;
  if (!info.format.includes('weft')) {
    return [
      'This trace comes from another tool, so it lacks most of what findings are made from: locks, pools, timers and who waited for whom.',
    ];
  }
  if (processes.length === 0) return ['No Python or Node process was recorded.'];
  const lostMs = sum(gaps.end, (end, gap) => end - gaps.start[gap]);
  return [
    ...unrecorded(model),
    ...sampled(model),
    ...routes.filter(({ origin }) => origin === 'request').flatMap(unexplained),
    gaps.length > 0 && `Nothing is known of ${formatDuration(lostMs)} in which events were lost.`,
    !frames.isUser.includes(1) && 'No line of your own code was seen.',
    processes.some(({ features }) => features & Feature.Attached) &&
      'What was taken or awaited before Weft attached is known only in part.',
  ].filter((sentence) => sentence !== false);
}
