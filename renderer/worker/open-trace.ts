import type { Analysis } from '../../core/analysis/analyse';
import type { Model } from '../../core/model/model';
import { RowIndex } from '../../core/model/row-index';
import type { SpanRow } from '../../core/model/rows';
import type { Lane } from './lanes/lane';
import { LaneTree } from './lanes/lane-tree';
import { lazy, lazyByKey } from '../shared/lazy';
import { overviewOf } from './overview';
import { Pyramids } from './pyramids';
import { type Blockers, findBlockers } from './subjects/blockers';
import { type Subject, SUBJECT_TABLES } from '../shared/subject';

const NOT_ANALYSED: Analysis = {
  series: [],
  routes: [],
  findings: [],
  notes: [],
  waits: [],
  openWaits: [],
  lines: [],
  blindSpots: [],
  tasks: [],
  threads: [],
  locks: [],
  functions: [],
  gil: null,
};

/** A trace as the worker holds it. Every query takes one as its first argument. */
export class OpenTrace {
  readonly pyramids: Pyramids;
  readonly overview = lazy(() => overviewOf(this));
  /** Who was in the way of a ready or blocked span. */
  readonly blockersOf: (span: SpanRow) => Blockers = lazyByKey((span) => findBlockers(this, span));
  readonly waitsByWaker = lazy(() => {
    const { waits, actors } = this.model;
    return new RowIndex(waits.waker, actors.length, waits.woken);
  });
  /** The lanes of the rows that the page was last given, by id. */
  shownLanes: ReadonlyMap<string, Lane> = new Map();
  private conclusions = NOT_ANALYSED;
  private tree?: LaneTree;

  constructor(readonly model: Model) {
    this.pyramids = new Pyramids(model);
  }

  /** Empty until the analysis has run: the lanes of a large trace are shown first. */
  get analysis(): Analysis {
    return this.conclusions;
  }

  set analysis(analysis: Analysis) {
    this.conclusions = analysis;
    this.tree = undefined;
  }

  get isAnalysed(): boolean {
    return this.conclusions !== NOT_ANALYSED;
  }

  get lanes(): LaneTree {
    return (this.tree ??= new LaneTree(this));
  }

  /** False for a subject that was asked about just as a newer trace took the place of its own. */
  has(subject: Subject): boolean {
    const { model, analysis } = this;
    switch (subject.kind) {
      case 'series':
        return subject.row < analysis.series.length;
      case 'finding':
        return subject.row < analysis.findings.length + analysis.notes.length;
      case 'tick':
        return subject.row < (analysis.series.at(subject.series)?.ticks.length ?? 0);
      case 'call':
        return subject.row < model.stacks.length && subject.thread < model.actors.length;
      default:
        return subject.row >= 0 && subject.row < model[SUBJECT_TABLES[subject.kind]].length;
    }
  }
}
