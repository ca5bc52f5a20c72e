/** Lays text out for a terminal. Everything from a trace passes through `printable` here. */
import colors from 'picocolors';
import stringWidth from 'string-width';
import { printable } from '../../../core/text/printable';

const WIDEST = 100;
const NARROWEST = 40;
const WIDEST_CELL = 48;

/** picocolors would also colour a pipe wherever `CI` is set, and so get in the way of grep. */
function wantsColor({ FORCE_COLOR, NO_COLOR, TERM } = process.env): boolean {
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return process.stdout.isTTY === true && !NO_COLOR && TERM !== 'dumb';
}

export const style = colors.createColors(wantsColor());

/** Wraps at spaces in a terminal. Elsewhere a paragraph stays one line, so that grep finds it. */
export function paragraph(text: string, indent = 0): string {
  const { isTTY, columns } = process.stdout;
  const width = isTTY
    ? Math.max(NARROWEST, Math.min(WIDEST, columns || WIDEST)) - indent
    : Infinity;
  const lines: string[] = [];
  // A number stays with its unit.
  for (const word of printable(text).split(/ (?!(?:ns|µs|ms|s|min|h)\b)/)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && (width === Infinity || stringWidth(longer) <= width))
      lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines.map((line) => ' '.repeat(indent) + line).join('\n');
}

function cell(text: string): string {
  const characters = [...printable(text)];
  if (characters.length <= WIDEST_CELL) return characters.join('');
  const half = WIDEST_CELL / 2;
  return `${characters.slice(0, half - 1).join('')}…${characters.slice(-half).join('')}`;
}

/** `align` has an `l` or an `r` for each column. A column without a value is left out. */
export function table(
  align: string,
  heading: readonly string[],
  body: readonly (readonly string[])[],
): string {
  if (body.length === 0) return '';
  const rows = [heading, ...body.map(([first, ...rest]) => [`  ${first}`, ...rest])].map((row) =>
    row.map(cell),
  );
  const columns = [...heading.keys()].filter((column) => body.some((row) => row[column]));
  const widths = heading.map((_, column) =>
    Math.max(...rows.map((row) => stringWidth(row[column]))),
  );
  const [first, ...rest] = rows.map((row) =>
    columns
      .map((column) => {
        const padding = ' '.repeat(widths[column] - stringWidth(row[column]));
        return align[column] === 'r' ? padding + row[column] : row[column] + padding;
      })
      .join('  ')
      .trimEnd(),
  );
  return [style.bold(first), ...rest].join('\n');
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
