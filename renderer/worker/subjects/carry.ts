/** Finds a subject again in another reading of the same recording, where its row may be another. */
import type { Finding } from '../../../core/analysis/findings/finding';
import type { Milliseconds } from '../../../core/model/model';
import { findingsAndNotes } from '../../shared/findings';
import type { AnyRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { locate } from './locate';
import { type Subject, SUBJECT_TABLES } from '../../shared/subject';

/** What tells a subject from others, as plain data that can go from one worker to another. */
export interface Traits {
  readonly subject: Subject;
  readonly lane: string | undefined;
  /** When it began or, for a tick, came; and the clock's reading at the start of that trace. */
  readonly time: Milliseconds;
  readonly clockStartMs: Milliseconds;
  readonly finding?: Pick<Finding, 'kind' | 'site'>;
}

/** Times in two readings of one recording differ by rounding only. */
const SAME_TIME_MS = 1e-4;

export function traitsOf(trace: OpenTrace, subject: Subject): Traits | undefined {
  if (!trace.has(subject)) return undefined;
  const { series } = trace.analysis;
  const { path, start } = locate(trace, subject);
  const time = subject.kind === 'tick' ? series[subject.series].ticks.time[subject.row] : start;
  const finding =
    subject.kind === 'finding' ? findingsAndNotes(trace.analysis)[subject.row] : undefined;
  return { subject, lane: path[0], time, clockStartMs: trace.model.info.clockStartMs, finding };
}

export function subjectWith(trace: OpenTrace, traits: Traits): Subject | undefined {
  const { model, analysis } = trace;
  const { subject, lane, finding } = traits;
  const time = traits.time + (traits.clockStartMs - model.info.clockStartMs);
  const isSameLane = (candidate: Subject): boolean => locate(trace, candidate).path[0] === lane;
  const firstRow = (count: number, fits: (row: AnyRow) => boolean): Subject | undefined => {
    for (let row = 0; row < count; row++) if (fits(row)) return { ...subject, row };
    return undefined;
  };

  switch (subject.kind) {
    case 'finding': {
      const findings = findingsAndNotes(analysis);
      return firstRow(
        findings.length,
        (row) => findings[row].kind === finding?.kind && findings[row].site === finding.site,
      );
    }
    case 'series':
      return firstRow(analysis.series.length, (row) => isSameLane({ kind: 'series', row }));
    case 'resource':
      return firstRow(model.resources.length, (row) => isSameLane({ kind: 'resource', row }));
    case 'tick': {
      const series = analysis.series.findIndex((_, row) => isSameLane({ kind: 'series', row }));
      if (series < 0) return undefined;
      const row = analysis.series[series].ticks.time.findIndex(
        (at) => Math.abs(at - time) < SAME_TIME_MS,
      );
      return row < 0 ? undefined : { ...subject, series, row };
    }
    case 'call':
      return undefined;
    default: {
      const table = model[SUBJECT_TABLES[subject.kind]];
      const starts = 'start' in table ? table.start : 'time' in table ? table.time : undefined;
      // An actor that began before the newer trace starts at 0 in it.
      const start = subject.kind === 'actor' ? Math.max(0, time) : time;
      // A row that started at 0 in the older trace was cut off there, and may start earlier in this one.
      const isSameStart = (row: AnyRow): boolean =>
        Math.abs((starts?.[row] ?? NaN) - start) < SAME_TIME_MS ||
        (traits.time === 0 && 'end' in table && table.start[row] < start && table.end[row] > start);
      return firstRow(table.length, (row) => isSameStart(row) && isSameLane({ ...subject, row }));
    }
  }
}

export function carry(subject: Subject, from: OpenTrace, to: OpenTrace): Subject | undefined {
  const traits = traitsOf(from, subject);
  return traits && subjectWith(to, traits);
}
