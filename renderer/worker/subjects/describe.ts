/** A subject in a few lines: for the tooltip, and for a screen reader. */
import { CAUSE_NAMES } from '../../../core/analysis/causes/cause';
import { FINDING_TITLES } from '../../../core/analysis/findings/finding';
import { partsOf } from '../../../core/analysis/periodic/series';
import { whoIs } from '../../../core/analysis/requests/owners';
import { storyOf, theResource } from '../../../core/analysis/waits/story';
import { describeBlame } from '../../../core/analysis/wording';
import { Outcome } from '../../../core/format/vocabulary';
import { actorName, resourceName, siteOf, textOf } from '../../../core/model/names';
import type { ActorRow, HoldRow, SpanRow, StackRow, StringRow } from '../../../core/model/rows';
import { Accuracy, HoldFlag } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatCount, formatDuration } from '../../../core/text/units';
import { findingsAndNotes } from '../../shared/findings';
import { shownSite } from '../../shared/text';
import { causeToken, type ColorToken, identityToken, TONE_TOKENS } from '../../shared/colors';
import { labelOf } from '../../shared/label';
import type { AnyRow, SeriesRow, TickRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { describeRequest } from '../requests/request-words';
import { spanWords } from './span-words';
import type { Subject } from '../../shared/subject';

export interface DescriptionLine {
  readonly text: string;
  readonly value?: string;
  readonly token?: ColorToken;
}

export interface Description extends DescriptionLine {
  readonly lines: readonly DescriptionLine[];
  /** A `file:line`, without the file's folder. */
  readonly site?: string;
  /** What is not known for certain. */
  readonly caveat?: string;
}

const MOST_HOLDERS = 3;
const STILL_GOING = 'Still going on when the recording ended.';
const CAVEATS: Readonly<Record<Accuracy, string | undefined>> = {
  [Accuracy.Exact]: undefined,
  [Accuracy.Sampled]: 'Sampled: its start and end are approximate.',
  [Accuracy.Inferred]: 'Inferred from the events around it, not observed.',
};

export function describe(trace: OpenTrace, subject: Subject): Description {
  const { model, analysis } = trace;
  const row: AnyRow = subject.row;
  const named = (name: StringRow): string => labelOf(model, name);
  const length = (table: { start: Float64Array; end: Float64Array }): string =>
    formatDuration(table.end[row] - table.start[row]);
  const within = (actor: ActorRow): DescriptionLine[] =>
    actor === NONE ? [] : [{ text: `in ${actorName(model, actor)}` }];
  switch (subject.kind) {
    case 'span':
      return describeSpan(trace, row);
    case 'hold':
      return describeHold(trace, row);
    case 'tick':
      return describeTick(trace, subject.series, row);
    case 'request':
      return describeRequest(model, row);
    case 'actor': {
      const site = shortSite(trace, model.actors.stack[row]);
      return { text: actorName(model, row), value: length(model.actors), lines: [], site };
    }
    case 'resource':
      return {
        text: resourceName(model, row),
        lines: [],
        site: shortSite(trace, model.resources.stack[row]),
      };
    case 'slice': {
      const { slices } = model;
      return {
        text: named(slices.name[row]),
        value: length(slices),
        lines: within(slices.actor[row]),
        site: shortSite(trace, slices.stack[row]),
        caveat: slices.open[row]
          ? 'Its end was never seen.'
          : CAVEATS[slices.accuracy[row] as Accuracy],
      };
    }
    case 'call':
      return {
        text: named(model.frames.name[model.stacks.frame[row]]),
        value: formatDuration(subject.end - subject.start),
        lines: within(subject.thread),
        site: shortSite(trace, row),
        caveat: CAVEATS[Accuracy.Sampled],
      };
    case 'mark': {
      const { name, time, actor, stack } = model.marks;
      const value = `at ${formatDuration(time[row])}`;
      return {
        text: named(name[row]),
        value,
        lines: within(actor[row]),
        site: shortSite(trace, stack[row]),
      };
    }
    case 'flow': {
      const { name, from, to } = model.flows;
      const lines = [
        { text: `from ${actorName(model, from[row])} to ${actorName(model, to[row])}` },
      ];
      return { text: textOf(model, name[row]) || 'flow', value: length(model.flows), lines };
    }
    case 'collection': {
      const lines = [{ text: textOf(model, model.collections.name[row]) }];
      return {
        text: 'garbage collection',
        token: causeToken('gc'),
        value: length(model.collections),
        lines,
      };
    }
    case 'reading': {
      const { counter, value, time } = model.counterValues;
      const lines = [{ text: `since ${formatDuration(time[row])}` }];
      return {
        text: named(model.counters.name[counter[row]]),
        value: value[row].toLocaleString('en'),
        lines,
      };
    }
    case 'gap': {
      const count = model.gaps.count[row];
      const text = `${count > 0 ? formatCount(count, 'event') : 'events'} dropped`;
      return {
        text,
        value: length(model.gaps),
        lines: [],
        caveat: 'Nothing is known of this stretch.',
      };
    }
    case 'series': {
      const { name, periodMs, driftMs, jitterMs, stack } = analysis.series[row];
      const lines = [
        { text: 'worst jitter', value: formatDuration(jitterMs.max) },
        { text: 'drift', value: formatDuration(driftMs) },
      ];
      return {
        text: name,
        value: `every ${formatDuration(periodMs)}`,
        lines,
        site: shortSite(trace, stack),
      };
    }
    case 'finding': {
      const { kind, summary } = findingsAndNotes(analysis)[row];
      return { text: FINDING_TITLES[kind], lines: [{ text: summary }] };
    }
  }
}

function shortSite({ model }: OpenTrace, stack: StackRow): string | undefined {
  const site = siteOf(model, stack);
  return site && shownSite(site);
}

function describeSpan(trace: OpenTrace, span: SpanRow): Description {
  const { model, pyramids } = trace;
  const { spans, waits } = model;
  const { wait, stack } = storyOf(model, span);
  const { holders, waker } = trace.blockersOf(span);
  const lines: DescriptionLine[] = holders
    .slice(0, MOST_HOLDERS)
    .map(({ actor, takes, ms, stretches }) => ({
      text: `${whoIs(model, actor, stretches[0].start)} ${takes > 1 ? `took it ${formatCount(takes, 'time')}` : 'held it'}`,
      value: formatDuration(ms),
      token: identityToken(pyramids.identities()[actor]),
    }));
  if (waker !== NONE && holders.length === 0)
    lines.push({ text: `woken by ${actorName(model, waker)}` });
  const isOpen =
    wait !== NONE && waits.outcome[wait] === Outcome.Open && spans.end[span] >= waits.end[wait];
  return {
    text: `${actorName(model, spans.actor[span])}: ${spanWords(trace.model, span)[0]}`,
    value: formatDuration(spans.end[span] - spans.start[span]),
    token: TONE_TOKENS[pyramids.tones()[span]],
    lines,
    site: shortSite(trace, stack),
    caveat: isOpen ? STILL_GOING : CAVEATS[spans.accuracy[span] as Accuracy],
  };
}

function describeHold(trace: OpenTrace, hold: HoldRow): Description {
  const { model, pyramids } = trace;
  const { actor, resource, start, end, flags, count, stack, accuracy } = model.holds;
  const what = resource[hold] === NONE ? 'a step' : theResource(model, resource[hold]);
  const lines: DescriptionLine[] = [];
  if (count[hold] > 1)
    lines.push({ text: `${formatCount(count[hold], 'turn')} in a row, shown as one` });
  if (flags[hold] & HoldFlag.Preempted) lines.push({ text: 'until it was pre-empted' });
  let caveat = CAVEATS[accuracy[hold] as Accuracy];
  if (flags[hold] & HoldFlag.Open) caveat = STILL_GOING;
  if (flags[hold] & HoldFlag.Lost)
    caveat = 'Its end was not seen: events were dropped, or the light level paused.';
  return {
    text: `${actor[hold] === NONE ? 'someone unseen' : actorName(model, actor[hold])} holds ${what}`,
    value: formatDuration(end[hold] - start[hold]),
    token: identityToken(pyramids.identities()[actor[hold]] ?? 0),
    lines,
    site: shortSite(trace, stack[hold]),
    caveat,
  };
}

function describeTick(trace: OpenTrace, row: SeriesRow, tick: TickRow): Description {
  const series = trace.analysis.series[row];
  const { ticks } = series;
  const text = `${series.name}: tick ${tick + 1}`;
  if (!ticks.measured[tick])
    return { text, lines: [{ text: 'No tick before it to measure from.' }] };
  const jitter = ticks.jitter[tick];
  const lines = partsOf(series, tick).map((part): DescriptionLine => ({
    text: describeBlame(trace.model, part),
    value: formatDuration(part.ms),
    token: causeToken(CAUSE_NAMES[part.cause]),
  }));
  return {
    text,
    value: `${formatDuration(Math.abs(jitter))} ${jitter < 0 ? 'early' : 'late'}`,
    lines: [...lines, { text: 'drift so far', value: formatDuration(ticks.drift[tick]) }],
  };
}
