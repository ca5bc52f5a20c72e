import { routeName } from '../../../core/analysis/requests/owners';
import { Outcome } from '../../../core/format/vocabulary';
import type { Model } from '../../../core/model/model';
import type { RequestRow } from '../../../core/model/rows';
import { formatDuration } from '../../../core/text/units';
import type { Description } from '../subjects/describe';

const FIRST_SERVER_ERROR = 500;

const OUTCOME_WORDS: Readonly<Record<Outcome, string>> = {
  [Outcome.Done]: '',
  [Outcome.TimedOut]: 'timed out',
  [Outcome.Cancelled]: 'given up on',
  [Outcome.Failed]: 'failed',
  [Outcome.Open]: 'still open',
  [Outcome.Lost]: 'end not seen',
};

/** Whether a request failed, or was never answered. */
export function wentWrong({ requests }: Model, request: RequestRow): boolean {
  return (
    requests.outcome[request] !== Outcome.Done || requests.status[request] >= FIRST_SERVER_ERROR
  );
}

/** Such as `200` or `500, failed`. Empty for a job that simply ended. */
export function outcomeOf({ requests }: Model, request: RequestRow): string {
  const words = OUTCOME_WORDS[requests.outcome[request] as Outcome];
  return [requests.status[request], words].filter(Boolean).join(', ');
}

export function describeRequest(model: Model, request: RequestRow): Description {
  const { start, end, queued, outcome } = model.requests;
  const ended = outcomeOf(model, request);
  return {
    text: routeName(model, request),
    value: formatDuration(end[request] - start[request]),
    lines: [
      { text: 'began at', value: formatDuration(start[request]) },
      ...(ended ? [{ text: 'outcome', value: ended }] : []),
      ...(queued[request] > 0
        ? [{ text: 'in the socket before that', value: formatDuration(queued[request]) }]
        : []),
    ],
    caveat: outcome[request] === Outcome.Open ? 'Still open when the recording ended.' : undefined,
  };
}
