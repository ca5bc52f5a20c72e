/** A service with round numbers. Its lines are those of programs/quotes.mjs. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ActorKind, Between, Outcome, PeerKind, ResourceKind } from '../../core/format/vocabulary';
import type { Line } from '../support/trace';
import { times } from '../timeline/stories';

export const QUOTES = join(import.meta.dirname, 'programs', 'quotes.mjs');
const lineWith = (text: string) =>
  readFileSync(QUOTES, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;
export const SLOW_LINE = lineWith('await fetch(');
export const HANDLER_LINE = lineWith('function quote');

/** 1 ms of work before and after each call. Its last step sends `status`, if there is one. */
function request(
  name: string,
  at: number,
  calls: readonly (readonly [line: number, ms: number])[],
  status?: number,
): Line[] {
  const task = `${name} ${at}`;
  const lines: Line[] = [
    [at, 'Task', { task, name, kind: ActorKind.Request }],
    [at, 'Request', { actor: task, name }],
    [at, 'Route', { actor: task, stack: `quote ${QUOTES}:${HANDLER_LINE}` }],
    [at, 'StepBegin', { task, thread: 'main' }],
  ];
  let time = at + 1;
  for (const [line, ms] of calls) {
    const stack = `quote ${QUOTES}:${line} > fetch node:internal/fetch:1`;
    lines.push(
      [time, 'Peer', { actor: task, kind: PeerKind.Network, peer: '10.0.0.7:80' }],
      [time, 'StepEnd', { thread: 'main', next: Between.Io, stack }],
    );
    if (status === undefined) return lines;
    lines.push([time + ms, 'StepBegin', { task, thread: 'main', was: Between.Io }]);
    time += ms + 1;
  }
  return [
    ...lines,
    [time, 'Response', { actor: task, status, outcome: Outcome.Done }],
    [time, 'StepEnd', { thread: 'main', next: Between.Done }],
  ];
}

/**
 * Forty quotes take 20 ms, but for two that wait 900 and 700 ms more on their second call. Forty
 * health checks take 1 ms, and one of them fails. With `hangs`, one more request is never answered.
 */
export function quoteService({ hangs = false } = {}): Line[] {
  const extra: Record<number, number> = { 3000: 900, 6000: 700 };
  const lines: Line[] = [
    [0, 'Thread', { thread: 'main', tid: 1 }],
    [0, 'Resource', { id: 'event loop', kind: ResourceKind.Loop }],
    [0, 'Serve', { thread: 'main', resource: 'event loop' }],
    ...times(200, 8200, 200).flatMap((at) => [
      ...request(
        'GET /quote/:id',
        at,
        [
          [HANDLER_LINE, 7],
          [SLOW_LINE, 10 + (extra[at] ?? 0)],
        ],
        200,
      ),
      ...request('GET /health', at + 50, [], at === 1000 ? 500 : 200),
    ]),
    ...(hangs ? request('GET /export', 4100, [[SLOW_LINE, 0]]) : []),
  ];
  return [...lines.sort((a, b) => a[0] - b[0]), [10_000, 'Finish']];
}
