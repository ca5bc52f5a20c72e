/** The overlay of a periodic lane: expected and actual ticks, jitter bars and the drift curve. */
import { maxIndex } from 'd3-array';
import { CAUSE_NAMES } from '../../../core/analysis/causes/cause';
import type { Stretch } from '../../../core/analysis/queries';
import { formatDuration } from '../../../core/text/units';
import { BAR_SPACING, type Picture, TICK_SIZE, TickField } from '../../shared/picture';
import { causeToken } from '../../shared/colors';
import type { SeriesRow } from '../../shared/rows';
import type { PlacedRow } from './layout';
import { type Axis, type LeastAxes, type SeriesAxes, seriesAxes, TICK_STRIP } from './series-axes';
import type { Surface } from './surface';
import { TextRoom } from './text-room';
import type { CssPixels } from './time-window';

export interface Overlays {
  readonly jitter: boolean;
  readonly drift: boolean;
}

interface Tick {
  readonly time: number;
  readonly x: CssPixels;
  readonly expectedX: CssPixels;
  readonly jitter: number;
  readonly drift: number;
  readonly causes: Float64Array;
}

const WIDEST_BAR = 14;
const MOST_BAR_LABELS = 12;
/** A bar below this share of the tallest is too flat for its number to be seen as its own. */
const LEAST_LABELLED = 0.04;

export function paintSeries(
  surface: Surface,
  placed: PlacedRow,
  picture: Picture,
  shown: Overlays,
  leastAxes: ReadonlyMap<SeriesRow, LeastAxes>,
): void {
  const values = picture.ticks ?? new Float64Array(0);
  const ticks: Tick[] = [];
  for (let at = 0; at < values.length; at += TICK_SIZE) {
    const time = values[at + TickField.Time];
    ticks.push({
      time,
      x: surface.x(time),
      expectedX: surface.x(
        values[at + TickField.Measured] ? values[at + TickField.Expected] : time,
      ),
      jitter: values[at + TickField.Jitter],
      drift: values[at + TickField.Drift],
      causes: values.subarray(at + TickField.FirstCause, at + TICK_SIZE),
    });
  }
  const axes = seriesAxes(values, surface.window, placed, leastAxes);
  const spacing = ticks.reduce(
    (least, { x }, at) =>
      at > 0 && x > 0 && x < surface.width ? Math.min(least, x - ticks[at - 1].x) : least,
    Infinity,
  );
  // Where each bar stands for the worst of several ticks, the bars tile rather than follow the ticks.
  const cell = BAR_SPACING * picture.buckets.step;
  const isPacked = spacing < 4;
  const barWidth = isPacked
    ? Math.min(cell * surface.pixelsPerMs, 8)
    : Math.min(spacing * 0.6, WIDEST_BAR);
  const inSight = ticks.filter(
    ({ x, expectedX }) =>
      Math.max(x, expectedX) > -WIDEST_BAR && Math.min(x, expectedX) < surface.width + WIDEST_BAR,
  );

  surface.use('--border');
  surface.fill(0, axes.top, surface.width, 0);
  surface.use('--border-strong');
  surface.fill(0, axes.zero, surface.width, 0);
  if (shown.drift) paintDrift(surface, axes, ticks, 'area');
  if (shown.jitter) {
    const tiled = (tick: Tick): Tick => ({
      ...tick,
      x: surface.x((Math.floor(tick.time / cell) + 0.5) * cell),
    });
    paintBars(surface, axes, isPacked ? inSight.map(tiled) : inSight, barWidth);
  }
  if (shown.drift) paintDrift(surface, axes, ticks, 'line');
  paintTickStrip(surface, placed.bandTop + TICK_STRIP / 2, inSight, spacing);
  if (picture.overdue) paintOverdue(surface, placed.bandTop + TICK_STRIP / 2, picture.overdue);
  paintTexts(surface, axes, inSight, shown);
}

/** A ring where each tick was due, a dot where it came, and a line between the two. */
function paintTickStrip(
  surface: Surface,
  middle: CssPixels,
  ticks: Tick[],
  spacing: CssPixels,
): void {
  const { context } = surface;
  const isRoomy = spacing >= 10;
  for (const { x, expectedX, causes } of ticks) {
    if (x - expectedX < 2) continue;
    surface.use(causeToken(CAUSE_NAMES[maxIndex(causes)]));
    surface.fill(expectedX, middle - 1, x - expectedX, 2);
  }
  if (spacing < 4) return;
  if (!isRoomy) {
    surface.use('--text-muted');
    for (const { x } of ticks) surface.fill(x, middle - 3, 1, 6);
    return;
  }
  for (const { x, expectedX } of ticks) {
    paintDue(surface, expectedX, middle);
    context.beginPath();
    context.arc(x, middle, Math.abs(x - expectedX) < 4 ? 2.25 : 3.5, 0, 2 * Math.PI);
    surface.use('--text');
    context.fill();
  }
}

function paintDue(surface: Surface, x: CssPixels, middle: CssPixels): void {
  const { context } = surface;
  context.lineWidth = 1.25;
  context.beginPath();
  context.arc(x, middle, 4, 0, 2 * Math.PI);
  surface.use('--surface');
  context.fill();
  surface.use('--text-muted');
  context.stroke();
}

function paintOverdue(surface: Surface, middle: CssPixels, { start, end }: Stretch): void {
  const [left, right] = [Math.max(surface.x(start), 0), Math.min(surface.x(end), surface.width)];
  surface.use('--state-blocked');
  for (let x = left; x < right; x += 7) surface.fill(x, middle - 1, 4, 2);
  paintDue(surface, surface.x(start), middle);
  surface.setFont(10.5, 600);
  const late = formatDuration(end - start);
  const text = surface.fitting(
    [`next tick overdue by ${late}`, `overdue ${late}`],
    right - left - 24,
  );
  if (text) surface.tag(text, (left + right - surface.measure(text)) / 2, middle, '--danger');
}

function paintBars(
  surface: Surface,
  { zero, jitter }: SeriesAxes,
  ticks: Tick[],
  width: CssPixels,
): void {
  const heights = new Float64Array(ticks.length);
  CAUSE_NAMES.forEach((name, cause) => {
    surface.use(causeToken(name));
    ticks.forEach(({ x, causes }, at) => {
      const [from, to] = [heights[at], (heights[at] += causes[cause] * jitter.pixelsPerMs)];
      if (Math.abs(to - from) >= 0.3)
        surface.fill(x - width / 2, zero - Math.max(from, to), width, Math.abs(to - from));
    });
  });
  // A tick of an imported trace may have jitter and no causes.
  surface.use(causeToken('unknown'));
  ticks.forEach(({ x, jitter: ms }, at) => {
    const height = ms * jitter.pixelsPerMs;
    if (heights[at] === 0 && ms !== 0)
      surface.fill(x - width / 2, zero - Math.max(height, 0), width, Math.abs(height));
  });
}

function paintDrift(
  surface: Surface,
  { zero, drift, top, bottom }: SeriesAxes,
  ticks: Tick[],
  part: 'area' | 'line',
): void {
  const { context } = surface;
  if (ticks.length < 2) return;
  const heightOf = (tick: Tick): CssPixels =>
    Math.min(Math.max(zero - tick.drift * drift.pixelsPerMs, top), bottom);
  context.beginPath();
  for (const tick of ticks) context.lineTo(tick.x, heightOf(tick));
  if (part === 'line') {
    surface.use('--drift');
    context.lineWidth = 1.5;
    context.lineJoin = 'bevel';
    context.stroke();
    return;
  }
  context.lineTo(ticks[ticks.length - 1].x, zero);
  context.lineTo(ticks[0].x, zero);
  surface.use('--drift', 0.06);
  context.fill();
}

function axisText({ low, high }: Axis): string {
  return `${low < 0 ? formatDuration(low).replace('-', '−') : 0} to ${formatDuration(high)}`;
}

/** The ends of the two axes, and then the value of each tall bar that has room for it. */
function paintTexts(surface: Surface, axes: SeriesAxes, ticks: Tick[], shown: Overlays): void {
  const taken = new TextRoom();
  const claim = (text: string, x: CssPixels, middle: CssPixels): boolean =>
    taken.claim(x, x + surface.measure(text), middle);
  const axisMiddle = axes.top - 7;
  surface.setFont(10.5);
  if (shown.jitter) {
    const text = `jitter: ${axisText(axes.jitter)}`;
    claim(text, 6, axisMiddle);
    surface.tag(text, 6, axisMiddle, '--text-muted');
  }
  if (shown.drift) {
    const text = `drift: ${axisText(axes.drift)}`;
    const x = surface.width - surface.measure(text) - 6;
    claim(text, x, axisMiddle);
    surface.tag(text, x, axisMiddle, '--drift');
  }
  if (!shown.jitter) return;

  surface.setFont(10.5, 600);
  const tallest = ticks
    .filter(({ x }) => x >= 0 && x <= surface.width)
    .sort((a, b) => b.jitter - a.jitter);
  // Among many ticks, only those that stand out are worth a number.
  const least =
    tallest.length > MOST_BAR_LABELS ? 2 * Math.max(0, tallest[MOST_BAR_LABELS].jitter) : 0;
  for (const { x, jitter } of tallest.filter((tick, at) => at === 0 || tick.jitter > least)) {
    if (jitter <= 0 || jitter < LEAST_LABELLED * tallest[0].jitter) continue;
    const text = `+${formatDuration(jitter)}`;
    const width = surface.measure(text);
    const middle = axes.zero - jitter * axes.jitter.pixelsPerMs - 8;
    const above = Math.min(Math.max(x - width / 2, 3), surface.width - width - 3);
    const beside = x > surface.width / 2 ? x - WIDEST_BAR - width : x + WIDEST_BAR;
    const hidesBar = tallest.some(
      (other) =>
        other.jitter > jitter &&
        other.x > above - WIDEST_BAR / 2 &&
        other.x < above + width + WIDEST_BAR / 2,
    );
    if (hidesBar) continue;
    if (claim(text, above, middle)) surface.tag(text, above, middle, '--text');
    else if (middle < axes.top + 8 && claim(text, beside, middle + 17))
      surface.tag(text, beside, middle + 17, '--text');
  }
}
