/** Says in sentences what changed between two recordings. */
import { formatCount, formatDuration } from '../../text/units';
import { FINDING_TITLES } from '../findings/finding';
import { listOf } from '../wording';
import type { Changes, SeriesComparison, TaskComparison } from './comparison';
import type { TaskDigest } from './digest';
import { compareFigures, isChange, MARGINS, type Measure, moved } from './noise';
import { tellRoute } from './routes';

const MOST_OF_A_KIND = 3;

const TOTAL_NAMES: Record<keyof Changes['totals'], string> = {
  cpuMs: 'CPU time',
  lockWaitMs: 'Waiting for locks',
  gilWaitMs: 'Waiting for the GIL',
  longestBlockMs: 'The longest block of the event loop',
};

function tellSeries(series: SeriesComparison): string[] {
  const { name, before, after, meanJitterMs, maxJitterMs, roundMs, roundSpreadMs } = series;
  if (!before || !after) {
    const every = formatDuration((before ?? after)?.periodMs ?? 0);
    return [`${name} ${after ? 'now repeats' : 'no longer repeats'} every ${every}.`];
  }
  const told = [];
  if (Math.abs(before.periodMs - after.periodMs) > before.periodMs / 50) {
    told.push(
      `Its period went from ${formatDuration(before.periodMs)} to ${formatDuration(after.periodMs)}.`,
    );
  }
  if (before.schedule !== after.schedule)
    told.push(`It went from ${before.schedule} to ${after.schedule}.`);
  if (isChange(meanJitterMs)) {
    const [late, tense] = meanJitterMs.change === 'lower' ? [before, 'was'] : [after, 'is now'];
    told.push(
      `Drift per tick ${moved(meanJitterMs)} (in all, from ${formatDuration(before.driftMs)} in ` +
        `${formatCount(before.ticks, 'tick')} to ${formatDuration(after.driftMs)} in ${after.ticks}).`,
      ...(late.mainCause ? [`The main cause ${tense} ${late.mainCause}.`] : []),
    );
  } else if (isChange(maxJitterMs)) told.push(`Its worst jitter ${moved(maxJitterMs)}.`);

  if (isChange(roundMs)) told.push(`The time of a round ${moved(roundMs)}.`);
  if (isChange(roundSpreadMs)) told.push(`The spread of its rounds ${moved(roundSpreadMs)}.`);
  return told.length > 0
    ? [`${name}: ${told.join(' ').replace(/^./, (first) => first.toLowerCase())}`]
    : [];
}

function tellKind({ name, before, after }: TaskComparison): string[] {
  if (!before || !after || before.kind === after.kind) return [];
  const count = ({ count: many, kind }: TaskDigest): string =>
    many === 1 ? `a ${kind}` : formatCount(many, kind);
  return [`${name} went from ${count(before)} to ${count(after)}.`];
}

function tellTotals({ before, after, totals }: Changes): string[] {
  return (Object.keys(TOTAL_NAMES) as (keyof typeof TOTAL_NAMES)[]).flatMap((field) => {
    const total = totals[field];
    const scaled = (total.after ?? 0) * (before.durationMs / after.durationMs);
    // A total that only keeps pace with the length of the recording is no news.
    const keepsPace =
      field !== 'longestBlockMs' &&
      compareFigures(total.before, scaled, { ...MARGINS.cpu, factor: 1.15 }).change !==
        total.change;
    return isChange(total) && !keepsPace ? `${TOTAL_NAMES[field]} ${moved(total)}.` : [];
  });
}

/** After a move between threads and tasks, the reader wants these figures even if they stood still. */
function tellSteady({ periodic: [series], totals }: Changes): string[] {
  const figures: [string, Measure | undefined][] = [
    ['round time', series?.roundMs],
    ['its spread', series?.roundSpreadMs],
    ['CPU time', totals.cpuMs],
  ];
  const steady = figures.flatMap(([name, measure]) =>
    measure?.change === 'same'
      ? `${name} (${formatDuration(measure.before ?? 0)}, now ${formatDuration(measure.after ?? 0)})`
      : [],
  );
  return steady.length > 0 ? [`Within noise: ${listOf(steady)}.`] : [];
}

export function tellChanges(changes: Changes): string[] {
  const { before, after, findings } = changes;
  const tellFindings = (label: string, list: Changes['findings']['new']): string[] =>
    list
      .slice(0, MOST_OF_A_KIND)
      .map(
        ({ kind, involved }) =>
          `${label}: ${FINDING_TITLES[kind].replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())} (${listOf(involved)}).`,
      );
  const moves = changes.tasks.flatMap(tellKind);
  const threads = compareFigures(before.threads, after.threads, { factor: 2, amount: 4 });
  return [
    ...changes.requests.flatMap(tellRoute).slice(0, MOST_OF_A_KIND),
    ...changes.periodic.flatMap(tellSeries).slice(0, MOST_OF_A_KIND),
    ...tellFindings('New', findings.new),
    ...tellFindings('Gone', findings.gone),
    ...moves.slice(0, MOST_OF_A_KIND),
    ...(isChange(threads)
      ? [`The number of threads went from ${before.threads} to ${after.threads}.`]
      : []),
    ...tellTotals(changes),
    ...(moves.length > 0 ? tellSteady(changes) : []),
  ];
}
