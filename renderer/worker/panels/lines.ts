/** Where time went, by the user's line: the same lists as the report has. */
import type { Milliseconds } from '../../../core/model/model';
import type { StackRow } from '../../../core/model/rows';
import { formatCount, formatDuration, formatNumber } from '../../../core/text/units';
import type { ColorToken } from '../../shared/colors';
import type { OpenTrace } from '../open-trace';
import type { ActorStretch } from '../timeline-queries';
import { type Place, placeOf } from './places';
import { stackOf } from './stack';

export interface LineTime {
  /** A `file:line`; empty where it is not known. */
  readonly site: string;
  readonly text: string;
  /** What the time is made of, such as `12 waits, the longest 1.00 s`. */
  readonly detail: string;
  readonly ms: Milliseconds;
  readonly token: ColorToken;
  readonly place: Place;
}

export type Lines = Record<'open' | 'waiting' | 'running', readonly LineTime[]>;

/** By the names of the classes of waits. */
const WAIT_TOKENS: Readonly<Record<string, ColorToken>> = {
  lock: '--cause-lock',
  pool: '--cause-lock',
  io: '--cause-io',
};

export function linesOf(trace: OpenTrace): Lines {
  const { model, analysis } = trace;
  const place = (example: ActorStretch & { stack: StackRow }, role: string): Place =>
    placeOf(trace, example, stackOf(model, example.stack, role));
  return {
    open: analysis.openWaits.map((wait) => ({
      site: wait.site ?? '',
      text: `${wait.name}${wait.count > 1 ? ` ×${formatNumber(wait.count)}` : ''}, for ${wait.what}`,
      detail: wait.count > 1 ? 'the longest of them' : '',
      ms: wait.longestMs,
      token: '--cause-lock',
      place: place(wait, 'Still waits at'),
    })),
    waiting: analysis.waits.map((line) => ({
      site: line.site,
      text: `${line.what}${line.count > 1 ? ` ×${formatNumber(line.count)}` : ''}`,
      detail: `${formatCount(line.count, 'wait')}, the longest ${formatDuration(line.longestMs)}`,
      ms: line.totalMs,
      token: WAIT_TOKENS[line.kind] ?? '--cause-timer',
      place: place(line, 'Waits at'),
    })),
    running: analysis.lines.map((line) => ({
      site: line.site,
      text: [line.name, line.call].filter(Boolean).join(', calling '),
      detail: 'sampled',
      ms: line.totalMs,
      token: '--cause-work',
      place: place(line, 'Runs at'),
    })),
  };
}
