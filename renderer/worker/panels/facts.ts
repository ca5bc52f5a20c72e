/** What is known of a subject, as labelled values. */
import { isThread } from '../../../core/analysis/queries';
import { requestOf, routeName } from '../../../core/analysis/requests/owners';
import { peerOf } from '../../../core/analysis/waits/story';
import { ActorKind, Outcome, type ResourceKind } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import { actorName, RESOURCE_KIND_NAMES, resourceName, textOf } from '../../../core/model/names';
import type {
  ActorRow,
  ProcessRow,
  RequestRow,
  ResourceRow,
  SpanRow,
} from '../../../core/model/rows';
import { State, WaitKind } from '../../../core/model/schema';
import { NONE } from '../../../core/model/table';
import { formatCount, formatDuration, formatNumber } from '../../../core/text/units';
import type { AnyRow } from '../../shared/rows';
import type { OpenTrace } from '../open-trace';
import { outcomeOf } from '../requests/request-words';
import type { Subject } from '../../shared/subject';

export interface Fact {
  readonly label: string;
  readonly text: string;
  /** What a click on it selects. */
  readonly subject?: Subject;
}

const MOST_ARGS = 40;
const LONGEST_ARG = 400;
/** The strings and the numbers of a JSON text. */
const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** An id may be too long for a number, which would round it. */
function keepDigits(token: string): string {
  return /^-?\d{16,}$/.test(token) ? `"${token}"` : token;
}

const ACTOR_KIND_NAMES: Readonly<Record<ActorKind, string>> = {
  [ActorKind.Thread]: 'thread',
  [ActorKind.Coroutine]: 'task',
  [ActorKind.Callback]: 'callback',
  [ActorKind.Timer]: 'timer',
  [ActorKind.Interval]: 'interval',
  [ActorKind.Request]: 'request',
  [ActorKind.Job]: 'job in a pool',
};

const OUTCOME_NAMES: Readonly<Record<Outcome, string>> = {
  [Outcome.Done]: '',
  [Outcome.TimedOut]: 'timed out',
  [Outcome.Cancelled]: 'cancelled',
  [Outcome.Failed]: 'failed',
  [Outcome.Open]: 'still under way when the recording ended',
  [Outcome.Lost]: 'end not seen',
};

function fact(label: string, text: string | false): Fact[] {
  return text ? [{ label, text }] : [];
}

function actorFact(model: Model, actor: ActorRow, label?: string): Fact[] {
  if (actor === NONE) return [];
  label ??= isThread(model, actor) ? 'Thread' : 'Task';
  return [{ label, text: actorName(model, actor), subject: { kind: 'actor', row: actor } }];
}

function resourceFact(model: Model, resource: ResourceRow, label: string): Fact[] {
  if (resource === NONE) return [];
  return [
    { label, text: resourceName(model, resource), subject: { kind: 'resource', row: resource } },
  ];
}

function requestFact(model: Model, request: RequestRow): Fact[] {
  if (request === NONE) return [];
  const subject = { kind: 'request', row: request } as const;
  return [{ label: 'Works for', text: routeName(model, request), subject }];
}

function processFact({ processes }: Model, process: ProcessRow): Fact[] {
  return fact(
    'Process',
    process !== NONE && `${processes[process].name} (${processes[process].pid})`,
  );
}

export function argsOf(model: Model, { kind, row }: Subject): Fact[] {
  if (kind !== 'slice' && kind !== 'mark') return [];
  const json = textOf(model, model[`${kind}s`].args[row]);
  let args: unknown;
  try {
    args = JSON.parse(json.replace(TOKENS, keepDigits) || '{}');
  } catch {
    // An importer may have cut a very long text short.
    return fact('Text', json);
  }
  const shown = (value: unknown): string => {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    return text.length > LONGEST_ARG
      ? `${text.slice(0, LONGEST_ARG)}… (${formatCount(text.length, 'character')})`
      : text;
  };
  if (typeof args !== 'object' || args === null) return fact('Value', shown(args));
  const entries = Object.entries(args);
  return [
    ...entries.slice(0, MOST_ARGS).map(([label, value]) => ({ label, text: shown(value) })),
    ...fact('And', entries.length > MOST_ARGS && `${entries.length - MOST_ARGS} more arguments`),
  ];
}

function spanFacts(model: Model, span: SpanRow): Fact[] {
  const { spans, waits } = model;
  const wait = spans.wait[span];
  const facts = [
    ...actorFact(model, spans.actor[span]),
    ...requestFact(model, requestOf(model, spans.actor[span], spans.start[span])),
    ...resourceFact(
      model,
      spans.resource[span],
      spans.state[span] === State.Running ? 'Holds' : 'Wants',
    ),
  ];
  if (wait === NONE) return facts;
  const isSleep = waits.kind[wait] === WaitKind.Sleep;
  const timeout = waits.timeout[wait];
  return [
    ...facts,
    ...fact('Peer', peerOf(model, wait)),
    ...actorFact(model, waits.target[wait], 'Awaits'),
    ...actorFact(model, waits.waker[wait], 'Woken by'),
    ...fact(
      isSleep ? 'Asked for' : 'Time limit',
      Number.isFinite(timeout) && formatDuration(timeout),
    ),
    ...fact(
      'Outcome',
      waits.outcome[wait] < Outcome.Open && OUTCOME_NAMES[waits.outcome[wait] as Outcome],
    ),
  ];
}

function actorFacts(model: Model, actor: ActorRow): Fact[] {
  const { kind, tid, thread, parent, process, outcome, error } = model.actors;
  const id = textOf(model, tid[actor]);
  const ended = [OUTCOME_NAMES[outcome[actor] as Outcome], textOf(model, error[actor])];
  return [
    ...fact('Kind', `${ACTOR_KIND_NAMES[kind[actor] as ActorKind]}${id && ` ${id}`}`),
    ...(isThread(model, actor) ? [] : actorFact(model, thread[actor])),
    ...processFact(model, process[actor]),
    ...actorFact(model, parent[actor], 'Started by'),
    ...fact('Outcome', ended.filter(Boolean).join(': ')),
  ];
}

function resourceFacts(model: Model, resource: ResourceRow): Fact[] {
  const { kind, capacity, process, thread } = model.resources;
  return [
    ...fact('Kind', RESOURCE_KIND_NAMES[kind[resource] as ResourceKind]),
    ...fact('Capacity', capacity[resource] > 1 && formatNumber(capacity[resource])),
    ...actorFact(model, thread[resource]),
    ...processFact(model, process[resource]),
  ];
}

export function factsOf({ model, analysis }: OpenTrace, subject: Subject): Fact[] {
  const { holds, slices, marks, flows } = model;
  const row: AnyRow = subject.row;
  switch (subject.kind) {
    case 'span':
      return spanFacts(model, row);
    case 'actor':
      return actorFacts(model, row);
    case 'resource':
      return resourceFacts(model, row);
    case 'hold':
      return [
        ...actorFact(model, holds.actor[row], 'Holder'),
        ...resourceFact(model, holds.resource[row], 'Holds'),
        ...actorFact(model, holds.waker[row], 'Woken by'),
      ];
    case 'request':
      return [
        ...actorFact(model, model.requests.actor[row], 'Served by'),
        ...fact('Outcome', outcomeOf(model, row)),
      ];
    case 'slice':
      return [
        ...actorFact(model, slices.actor[row]),
        ...fact('Category', textOf(model, slices.category[row])),
      ];
    case 'mark':
      return actorFact(model, marks.actor[row]);
    case 'flow':
      return [
        ...actorFact(model, flows.from[row], 'From'),
        ...actorFact(model, flows.to[row], 'To'),
      ];
    case 'call':
      return actorFact(model, subject.thread);
    case 'collection':
      return [
        ...fact('Kind', textOf(model, model.collections.name[row])),
        ...actorFact(model, model.collections.thread[row]),
      ];
    case 'gap':
      return processFact(model, model.gaps.process[row]);
    case 'reading':
      return processFact(model, model.counters.process[model.counterValues.counter[row]]);
    case 'tick': {
      const { name, periodMs, ticks } = analysis.series[subject.series];
      return [
        ...fact('Came at', formatDuration(ticks.time[row])),
        ...fact(
          'Interval',
          ticks.measured[row] === 1 && formatDuration(periodMs + ticks.jitter[row]),
        ),
        ...fact('Drift so far', formatDuration(ticks.drift[row])),
        {
          label: 'Series',
          text: `${name}, every ${formatDuration(periodMs)}`,
          subject: { kind: 'series', row: subject.series },
        },
      ];
    }
    case 'series':
      return actorFact(model, analysis.series[row].actor);
    case 'finding':
      return [];
  }
}
