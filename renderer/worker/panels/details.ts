/** All that the details panel says of a subject. */
import { groups } from 'd3-array';
import type { Blame } from '../../../core/analysis/causes/cause';
import { holdersOf } from '../../../core/analysis/causes/holders';
import { codeDuring } from '../../../core/analysis/causes/running-code';
import type { Finding } from '../../../core/analysis/findings/finding';
import type { TickPick } from '../../../core/analysis/periodic/marked-beats';
import { partsOf } from '../../../core/analysis/periodic/series';
import type { Stretch } from '../../../core/analysis/queries';
import { requestOf } from '../../../core/analysis/requests/owners';
import { classifySpan, storyOf, waitsForHolders } from '../../../core/analysis/waits/story';
import { ResourceKind } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { actorName, resourceName } from '../../../core/model/names';
import type { RequestRow, SpanRow, StackRow } from '../../../core/model/rows';
import { HoldFlag, State } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { findingsAndNotes, isAboutRequests } from '../../shared/findings';
import type { AnyRow } from '../../shared/rows';
import { nameInFinding } from '../lanes/finding-lanes';
import type { OpenTrace } from '../open-trace';
import { describe, type Description } from '../subjects/describe';
import { locate } from '../subjects/locate';
import type { Subject } from '../../shared/subject';
import { MOST_NAMES, sharesByName } from './by-name';
import { argsOf, type Fact, factsOf } from './facts';
import { sharesInside } from './nesting';
import { causeShares, type Place, placeOf, type Share, stretchOf } from './places';
import { type Stack, stackOf } from './stack';
import { actorTime, toneShares } from './state-time';
import { type ChainLink, chainOf } from './why';

export interface Breakdown {
  readonly title: string;
  readonly shares: readonly Share[];
}

export interface Details extends Stretch {
  readonly subject: Subject;
  readonly description: Description;
  readonly facts: readonly Fact[];
  readonly args: readonly Fact[];
  /** For a finding: those who take part. */
  readonly involved: readonly Fact[];
  readonly breakdowns: readonly Breakdown[];
  readonly chain: readonly ChainLink[];
  readonly hasPath: boolean;
  readonly stack?: Stack;
  /** For a finding about slow requests: the one that shows it. */
  readonly request?: RequestRow;
  /** How to make ticks of it and its like. */
  readonly pick?: TickPick;
}

function codeOf(
  { model, analysis }: OpenTrace,
  subject: Subject,
): [role: string, stack: StackRow, site?: string] {
  const { spans, holds } = model;
  const row: AnyRow = subject.row;
  switch (subject.kind) {
    case 'span': {
      const { stack, wait } = storyOf(model, row);
      if (stack !== NONE || wait !== NONE) return ['Waits at', stack];
      const range = { start: spans.start[row], end: spans.end[row] };
      const code = spans.state[row] === State.Running && codeDuring(model, spans.actor[row], range);
      if (code && code.stack !== NONE) return ['Seen most at', code.stack];
      return ['Started at', model.actors.stack[spans.actor[row]]];
    }
    case 'hold': {
      const isGil = model.resources.kind[holds.resource[row]] === ResourceKind.Gil;
      const isStep = holds.flags[row] & HoldFlag.Step;
      if (holds.stack[row] === NONE && isStep)
        return ['Started at', model.actors.stack[holds.actor[row]]];
      return [isStep ? 'Suspended at' : isGil ? 'Let go at' : 'Taken at', holds.stack[row]];
    }
    case 'actor':
      return ['Started at', model.actors.stack[row]];
    case 'resource':
      return ['Made at', model.resources.stack[row]];
    case 'slice':
      return ['Code at', model.slices.stack[row]];
    case 'request':
      return ['Handled at', model.requests.stack[row]];
    case 'mark':
      return ['Marked at', model.marks.stack[row]];
    case 'call':
      return ['Seen at', row];
    case 'tick':
      return [
        'Repeats at',
        analysis.series[subject.series].stack,
        analysis.series[subject.series].site,
      ];
    case 'series':
      return ['Repeats at', analysis.series[row].stack, analysis.series[row].site];
    case 'finding':
      return [
        'Look at',
        findingsAndNotes(analysis)[row].stack,
        findingsAndNotes(analysis)[row].site,
      ];
    default:
      return ['', NONE];
  }
}

function stackOfSubject(trace: OpenTrace, subject: Subject): Stack | undefined {
  const [role, stack, site] = codeOf(trace, subject);
  return stackOf(trace.model, stack, role, site);
}

function rowShares(trace: OpenTrace, kind: 'hold' | 'span', rows: Uint32Array): Share[] {
  const { actor, start, end } = trace.model[`${kind}s`];
  const placeOfRow = (row: AnyRow): Place => ({
    subject: { kind, row },
    stack: stackOfSubject(trace, { kind, row }),
  });
  return sharesByName(
    trace,
    rows,
    (row) => actor[row],
    (row) => end[row] - start[row],
    placeOfRow,
  );
}

function holderShares(trace: OpenTrace, span: SpanRow, { start, end }: Stretch): Share[] {
  const { model } = trace;
  const resource = model.spans.resource[span];
  if (!waitsForHolders(classifySpan(model, span))) return [];
  const placeOfBlame = (blame: Blame): Place => placeOf(trace, blame, stackOf(model, blame.stack));
  return sharesByName(
    trace,
    holdersOf(model, resource, start, end),
    ({ actor }) => actor,
    ({ ms }) => ms,
    placeOfBlame,
  );
}

function breakdownsOf(trace: OpenTrace, subject: Subject, range: Stretch): Breakdown[] {
  const { model, analysis, pyramids } = trace;
  const row: AnyRow = subject.row;
  switch (subject.kind) {
    case 'span':
      return [{ title: 'Held meanwhile by', shares: holderShares(trace, row, range) }];
    case 'resource':
      return [
        {
          title: 'Held by',
          shares: rowShares(trace, 'hold', model.index.holdsByResource.of(row)),
        },
        {
          title: 'Waited for by',
          shares: rowShares(trace, 'span', pyramids.waitersOf(row).stretches.rows),
        },
      ];
    case 'tick': {
      const series = analysis.series[subject.series];
      const shares = causeShares(trace, partsOf(series, row), series.ticks.actor[row]);
      return [{ title: 'Causes', shares }];
    }
    case 'series': {
      const { causes, actor } = analysis.series[row];
      return [{ title: 'Causes of its drift', shares: causeShares(trace, causes, actor) }];
    }
    default: {
      const stretch = stretchOf(trace, subject);
      const shares = stretch ? toneShares(actorTime(trace, stretch.actor, stretch)) : [];
      const isNews = subject.kind === 'actor' || shares.length > 1;
      return [
        { title: 'Time by state', shares: isNews ? shares : [] },
        { title: 'Inside it', shares: subject.kind === 'slice' ? sharesInside(model, row) : [] },
      ];
    }
  }
}

function involvedIn(model: Model, finding: Finding): Fact[] {
  const all = [
    ...finding.actors.map((row) => [actorName(model, row), { kind: 'actor', row }] as const),
    ...finding.resources.map(
      (row) => [resourceName(model, row), { kind: 'resource', row }] as const,
    ),
  ];
  const firstByName = new Map<string, Subject>(all.toReversed());
  // As in the finding's sentence, whoever works for a request goes by its route.
  const shown = finding.involved.slice(0, MOST_NAMES).map((name) => {
    const subject = firstByName.get(name);
    const text = subject?.kind === 'actor' ? nameInFinding(model, finding, subject.row) : name;
    return { label: '', text, subject };
  });
  return groups(shown, ({ text }) => text).map(
    ([, alike]) => alike.find(({ subject }) => subject) ?? alike[0],
  );
}

function exampleRequest(model: Model, finding: Finding): RequestRow | undefined {
  if (!isAboutRequests(finding)) return undefined;
  const middle = (finding.startMs + finding.endMs) / 2;
  return finding.actors
    .map((actor) => requestOf(model, actor, middle))
    .findLast((row) => row !== NONE);
}

export function detailsOf(trace: OpenTrace, subject: Subject): Details | undefined {
  if (!trace.has(subject)) return undefined;
  const { model, analysis, pyramids } = trace;
  const { kind, row } = subject;
  const { start, end } = locate(trace, subject);

  const stretch = stretchOf(trace, subject);
  return {
    subject,
    start,
    end,
    description: describe(trace, subject),
    facts: factsOf(trace, subject),
    args: argsOf(model, subject),
    involved: kind === 'finding' ? involvedIn(model, findingsAndNotes(analysis)[row]) : [],
    breakdowns: breakdownsOf(trace, subject, { start, end }).filter(
      ({ shares }) => shares.length > 0,
    ),
    request:
      kind === 'finding' ? exampleRequest(model, findingsAndNotes(analysis)[row]) : undefined,
    chain: chainOf(trace, subject),
    hasPath: !!stretch && stretch.end > stretch.start && pyramids.totals().known[stretch.actor] > 0,
    stack: stackOfSubject(trace, subject),
    pick: kind === 'slice' || kind === 'mark' ? { table: `${kind}s`, row } : undefined,
  };
}
