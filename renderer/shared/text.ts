import type { Milliseconds } from '../../core/model/model';
import { baseName } from '../../core/model/names';
import { printable } from '../../core/text/printable';
import { formatDuration } from '../../core/text/units';

const LONGEST_TEXT = 2000;

/** Text from a trace, fit for the page: no control characters, and no megabytes of it. */
export function shown(text: string): string {
  return text.length > LONGEST_TEXT
    ? `${printable(text.slice(0, LONGEST_TEXT))}…`
    : printable(text);
}

/** A `file:line` without the file's folder, but for Node's own modules, which it would disguise. */
export function shownSite(site: string): string {
  return shown(site.startsWith('node:') ? site.replace('internal/', '') : baseName(site));
}

/** A share with three significant digits, such as `7.50%`. */
export function formatShare(share: number): string {
  if (share === 0) return '0%';
  return share < 1e-3 ? '<0.1%' : `${(share * 100).toPrecision(3)}%`;
}

/** A duration that may go either way, such as `+1.20 s`. */
export function formatSigned(ms: Milliseconds): string {
  const size = formatDuration(Math.abs(ms));
  return size === formatDuration(0) ? size : `${ms < 0 ? '−' : '+'}${size}`;
}

const TELLING_ENDS = [
  /^(\w{8,}\.)(\w{4,})$/, // Cache.refresh
  /^(.{8,} )(\(.{3,}\))$/, // Thread-7 (worker)
  /^(.{8,}?)([-_:]\d+(?:_\d+)?)$/, // Executor-0_1, or connections to db:5432
];

/** A name as the part that may be cut, and the end that tells it from its like, if it has one. */
export function splitName(name: string): [head: string, end: string] {
  const [, head = name, end = ''] = TELLING_ENDS.map((form) => form.exec(name)).find(Boolean) ?? [];
  return [head, end];
}
