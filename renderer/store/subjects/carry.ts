import type { OpenTrace } from '../open-trace';
import { locate } from './locate';
import { type Subject, SUBJECT_TABLES } from './subject';

/** Times in two readings of one recording differ by rounding only. */
const SAME_TIME_MS = 1e-4;

/** The same subject in a later version of a live trace, where its row may be another. */
export function carry(subject: Subject, from: OpenTrace, to: OpenTrace): Subject | undefined {
  if (!from.has(subject)) return undefined;
  const shift = from.model.info.clockStartMs - to.model.info.clockStartMs;
  const old = locate(from, subject);
  const isSameLane = (candidate: Subject): boolean => locate(to, candidate).path[0] === old.path[0];
  const firstRow = (count: number, fits: (row: number) => boolean): Subject | undefined => {
    for (let row = 0; row < count; row++) if (fits(row)) return { ...subject, row };
    return undefined;
  };

  switch (subject.kind) {
    case 'finding': {
      const { kind, site } = from.analysis.findings[subject.row];
      const { findings } = to.analysis;
      return firstRow(
        findings.length,
        (row) => findings[row].kind === kind && findings[row].site === site,
      );
    }
    case 'series':
      return firstRow(to.analysis.series.length, (row) => isSameLane({ kind: 'series', row }));
    case 'resource':
      return firstRow(to.model.resources.length, (row) => isSameLane({ kind: 'resource', row }));
    case 'tick': {
      const series = carry({ kind: 'series', row: subject.series }, from, to)?.row;
      if (series === undefined) return undefined;
      const time = from.analysis.series[subject.series].ticks.time[subject.row] + shift;
      const row = to.analysis.series[series].ticks.time.findIndex(
        (at) => Math.abs(at - time) < SAME_TIME_MS,
      );
      return row < 0 ? undefined : { ...subject, series, row };
    }
    case 'call':
      return undefined;
    default: {
      const table = to.model[SUBJECT_TABLES[subject.kind]];
      const starts = 'start' in table ? table.start : 'time' in table ? table.time : undefined;
      // What began before the newer trace does now begins with it.
      const start = subject.kind === 'actor' ? Math.max(0, old.start + shift) : old.start + shift;
      return firstRow(
        table.length,
        (row) =>
          Math.abs((starts?.[row] ?? NaN) - start) < SAME_TIME_MS &&
          isSameLane({ ...subject, row }),
      );
    }
  }
}
