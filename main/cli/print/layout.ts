/** Lays text out for a terminal. Everything from a trace passes through `printable` here. */
import { sep } from 'node:path';
import { max, maxIndex, sum } from 'd3-array';
import colors from 'picocolors';
import stringWidth from 'string-width';
import { printable } from '../../../core/text/printable';
import { formatCount } from '../../../core/text/units';
import { shorten } from './shorten';

const WIDEST_PROSE = 100;
const WIDEST_TABLE = 140;
const NARROWEST = 40;
const NARROWEST_CELL = 14;
const GAP = '  ';

/** picocolors would also colour a pipe wherever `CI` is set, and so get in the way of grep. */
function wantsColor({ FORCE_COLOR, NO_COLOR, TERM } = process.env): boolean {
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return process.stdout.isTTY === true && !NO_COLOR && TERM !== 'dumb';
}

export const style = colors.createColors(wantsColor());

/** How much of a report is shown. */
export interface Detail {
  /** How many findings, notes and series are told in full. */
  readonly findings: number;
  /** How many rows a table has. */
  readonly rows: number;
  readonly isWhole?: boolean;
}

/** Undefined in a pipe, unless `COLUMNS` says how wide its reader is. */
function terminalWidth(): number | undefined {
  const { isTTY, columns } = process.stdout;
  const width = (isTTY && columns) || Number(process.env.COLUMNS) || (isTTY ? WIDEST_PROSE : 0);
  return width > 0 ? Math.max(NARROWEST, width) : undefined;
}

/** Wraps at spaces in a terminal. Elsewhere a paragraph stays one line, so that grep finds it. */
export function paragraph(text: string, indent = 0): string {
  const columns = terminalWidth();
  if (columns === undefined) return ' '.repeat(indent) + printable(text);
  const width = Math.min(WIDEST_PROSE, columns) - indent;
  const lines: string[] = [];
  // A number stays with its unit.
  for (const word of printable(text).split(/ (?!(?:ns|µs|ms|s|min|h)\b)/)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && stringWidth(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(shorten(word, columns - indent));
  }
  return lines.map((line) => ' '.repeat(indent) + line).join('\n');
}

/** A line that begins with a file's path. If it is too long, the path starts from the current folder. */
export function pathLine(text: string, indent: number): string {
  const width = (terminalWidth() ?? Infinity) - indent;
  const here = process.cwd() + sep;
  const isLong = stringWidth(text) > width && text.startsWith(here);
  return ' '.repeat(indent) + shorten(printable(isLong ? text.slice(here.length) : text), width);
}

/** Takes from the widest column of text until the table fits. Figures and headings are never cut. */
function fitColumns(widths: number[], least: readonly number[], room: number): void {
  while (sum(widths) + GAP.length * (widths.length - 1) > room) {
    const widest = maxIndex(widths, (width, column) => (width > least[column] ? width : undefined));
    if (widest < 0) return;
    widths[widest]--;
  }
}

/** `align` has an `l` or an `r` for each column. A column without a value is left out. */
export function table(
  align: string,
  heading: readonly string[],
  body: readonly (readonly string[])[],
): string {
  if (body.length === 0) return '';
  const room = terminalWidth() ?? WIDEST_TABLE;
  const indentOf = (row: number, column: number): string => (row > 0 && column === 0 ? GAP : '');
  const rows = [heading, ...body].map((row) => row.map(printable));
  const columns = [...heading.keys()].filter((column) => body.some((row) => row[column]));
  const widths = columns.map((column) =>
    Math.min(room, max(rows, (row, at) => stringWidth(indentOf(at, column) + row[column])) ?? 0),
  );
  const least = columns.map((column) =>
    align[column] === 'r'
      ? Infinity
      : Math.max(NARROWEST_CELL, Math.min(room / 2, heading[column].length)),
  );
  fitColumns(widths, least, room);
  // In a very narrow terminal, the last figures go.
  while (columns.length > 2 && sum(widths) + GAP.length * (widths.length - 1) > room) {
    columns.pop();
    widths.pop();
  }
  const [first, ...rest] = rows.map((row, at) =>
    columns
      .map((column, place) => {
        const indent = indentOf(at, column);
        const text = indent + shorten(row[column], widths[place] - indent.length);
        const padding = ' '.repeat(Math.max(0, widths[place] - stringWidth(text)));
        return align[column] === 'r' ? padding + text : text + padding;
      })
      .join(GAP)
      .trimEnd(),
  );
  return [style.bold(first), ...rest].join('\n');
}

/** Lines under a heading; nothing if there are none. */
export function section(heading: string, lines: readonly string[]): string {
  return lines.length > 0 ? [style.bold(heading), ...lines].join('\n') : '';
}

/** The line that counts what a list leaves out, if it leaves out anything. */
export function more(hidden: number, noun: string, plural = `${noun}s`): string[] {
  return hidden > 0
    ? [style.dim(`  and ${formatCount(hidden, `more ${noun}`, `more ${plural}`)}`)]
    : [];
}

/** Parts of a page with an empty line between them. */
export function page(...parts: readonly string[]): string {
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** JSON in which times are rounded to the nanosecond, and no character can steer a terminal. */
export function json(value: unknown): string {
  const round = (_: string, each: unknown): unknown =>
    typeof each === 'number' ? Math.round(each * 1e6) / 1e6 : each;
  const escape = (control: string): string =>
    `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, round, 2).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escape)}\n`;
}
