import { analyse, analyseInParts } from '../../core/analysis/analyse';
import type { Finding } from '../../core/analysis/findings/finding';
import type { Stretch } from '../../core/analysis/queries';
import type { Milliseconds, TraceInfo } from '../../core/model/model';
import type { TraceInput } from '../host';
import { type Gap, gapsOf, pausesIn } from './gaps';
import { type Gist, gistOf, notableStallMs } from './gist';
import { OpenTrace } from './open-trace';
import { openingOf } from './opening';
import { QUERIES, type QueryName } from './queries';
import { type LoadProgress, readInputs } from '../shared/read-inputs';
import { carry } from './subjects/carry';
import type { Subject } from '../shared/subject';

/** The little that the page keeps of a trace. */
export interface Outline {
  readonly info: TraceInfo;
  readonly isAnalysed: boolean;
  readonly findings: readonly Finding[];
  readonly notes: readonly Finding[];
  readonly blindSpots: readonly string[];
  /** What most needs saying if there is no finding, and the panel that says more. */
  readonly gist?: Gist;
  /** Shorter stalls get no flag: they are nothing beside what the analysis found. */
  readonly notableStallMs: Milliseconds;
  readonly opening: Stretch;
  readonly seriesCount: number;
  /** False for a trace of calls alone, as most other tools write. */
  readonly hasStates: boolean;
  readonly hasRequests: boolean;
  readonly gaps: readonly Gap[];
  readonly pauses: readonly Gap[];
}

/** Up to here the analysis is so quick that showing the lanes first would only make them jump. */
const ANALYSED_AT_ONCE = 300_000;

/** The worker's side of a `Store`. */
export class TraceHolder {
  private trace?: OpenTrace;
  private next?: OpenTrace;

  /** Reads a trace, while questions about the one before are still answered. */
  async read(
    inputs: readonly TraceInput[],
    report: (progress: LoadProgress) => void = () => {},
  ): Promise<void> {
    const next = new OpenTrace(await readInputs(inputs, report));
    try {
      if (this.trace || next.model.info.eventCount <= ANALYSED_AT_ONCE)
        next.analysis = analyse(next.model);
    } catch {
      // The lanes are worth seeing all the same. The page asks again, and shows that failure.
    }
    this.next = next;
  }

  /** Turns to the trace that was read, and finds the selection again in it. */
  swap(selection?: Subject): { outline: Outline; selection?: Subject } {
    const { trace, next } = this;
    [this.trace, this.next] = [next ?? trace, undefined];
    // The page is about to ask for these, once it has rendered.
    setTimeout(() => next?.lanes && next.model.index.spansByActor);
    return {
      outline: this.outline(),
      selection: trace && next && selection && carry(selection, trace, next),
    };
  }

  /** Questions are answered between its parts. */
  async analyse(): Promise<Outline> {
    const trace = this.current();
    const parts = analyseInParts(trace.model);
    while (!trace.isAnalysed) {
      const part = parts.next();
      if (part.done) trace.analysis = part.value;
      else await new Promise((resume) => setTimeout(resume));
    }
    return this.outline();
  }

  outline(): Outline {
    const trace = this.current();
    const { model, analysis, isAnalysed } = trace;
    const { findings, notes, blindSpots, series } = analysis;
    return {
      info: model.info,
      isAnalysed,
      findings,
      notes,
      blindSpots,
      opening: openingOf(model, analysis),
      notableStallMs: notableStallMs(analysis),
      gist: gistOf(analysis),
      seriesCount: series.length,
      hasStates: trace.pyramids.totals().known.includes(1),
      hasRequests: model.requests.length > 0,
      gaps: gapsOf(trace),
      pauses: pausesIn(trace),
    };
  }

  ask(name: QueryName, args: readonly unknown[]): unknown {
    const query = QUERIES[name] as (trace: OpenTrace, ...args: readonly unknown[]) => unknown;
    return query(this.current(), ...args);
  }

  private current(): OpenTrace {
    if (!this.trace) throw new Error('No trace is open.');
    return this.trace;
  }
}
