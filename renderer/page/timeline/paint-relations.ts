/** What is painted over the lanes: outlines, arrows and the veil around a highlight. */

import type { Spot } from '../../worker/subjects/locate';
import type { Arrow, Relations } from '../../worker/subjects/sketch';
import type { ColorToken } from '../../shared/colors';
import { type Layout, type PlacedRow, RULER_HEIGHT } from './layout';
import type { Surface } from './surface';
import type { CssPixels } from './time-window';

export interface Lanes {
  readonly layout: Layout;
  readonly scroll: CssPixels;
}

interface Rectangle {
  readonly x: CssPixels;
  readonly y: CssPixels;
  readonly width: CssPixels;
  readonly height: CssPixels;
}

function rowOf({ layout, scroll }: Lanes, spot: Spot): PlacedRow | undefined {
  const index = layout.indexOfSpot(spot);
  return index === undefined ? undefined : layout.place(index, scroll);
}

/** The part of a spot that is in sight. */
function rectangleOf(surface: Surface, lanes: Lanes, spot: Spot): Rectangle | undefined {
  const placed = rowOf(lanes, spot);
  if (placed?.row.kind === 'latency') return undefined;
  if (!placed?.row.drawn || spot.end < surface.window.start || spot.start > surface.window.end)
    return undefined;
  const y = Math.max(placed.bandTop, placed.row.pinned ? 0 : lanes.layout.fixedHeight);
  const height = placed.bandTop + placed.bandHeight - y;
  const margin = placed.row.kind === 'series' ? 9 : 0;
  const x = Math.max(surface.x(spot.start), -20) - margin;
  const width = Math.max(Math.min(surface.x(spot.end), surface.width + 20) + margin - x, 1);
  return height > 0 && y < surface.height ? { x, y, width, height } : undefined;
}

/** From the top and from the left. Those in one row that come within `gap` are joined. */
function rectanglesByRow(
  surface: Surface,
  lanes: Lanes,
  spots: readonly Spot[],
  gap: CssPixels,
): Rectangle[][] {
  const boxes = spots.flatMap((spot) => rectangleOf(surface, lanes, spot) ?? []);
  const rows: Rectangle[][] = [];
  for (const box of boxes.sort((a, b) => a.y - b.y || a.x - b.x)) {
    const row = rows.at(-1) ?? [];
    const last = row.at(-1);
    if (last?.y !== box.y) rows.push([box]);
    else if (box.x > last.x + last.width + gap) row.push(box);
    else row[row.length - 1] = { ...last, width: Math.max(last.width, box.x + box.width - last.x) };
  }
  return rows;
}

export function paintOutlines(
  surface: Surface,
  lanes: Lanes,
  spots: readonly Spot[],
  token: ColorToken,
  line: CssPixels,
): void {
  const isTick = spots.at(0)?.part === 'overlays';
  surface.use(isTick ? '--accent' : token, isTick ? 0.06 * line : 1);
  for (const { x, y, width, height } of rectanglesByRow(surface, lanes, spots, 2 * line).flat()) {
    if (isTick) surface.fill(x, y, width, height);
    else surface.outline(x, y, width, height, line);
  }
}

export function paintRelations(surface: Surface, lanes: Lanes, relations: Relations): void {
  paintOutlines(surface, lanes, relations.culprits, '--culprit', 2);
  paintOutlines(surface, lanes, relations.selected, '--text', 2);
  for (const arrow of relations.arrows) paintArrow(surface, lanes, arrow);
}

function paintArrow(surface: Surface, lanes: Lanes, { from, to }: Arrow): void {
  const [source, target] = [rowOf(lanes, from), rowOf(lanes, to)];
  if (!source || !target) return;
  const [x0, x1] = [surface.x(from.start), surface.x(to.start)];
  const top = (placed: PlacedRow): number =>
    placed.row.pinned ? RULER_HEIGHT : lanes.layout.fixedHeight;
  // From edge to facing edge, which keeps it off the labels of both.
  const side = Math.sign(target.top - source.top);
  const edgeOf = (placed: PlacedRow, facing: number): CssPixels =>
    Math.min(
      Math.max(placed.bandTop + (placed.bandHeight * (1 + facing)) / 2, top(placed)),
      surface.height + 20,
    );
  const [y0, y1] = [edgeOf(source, side), edgeOf(target, -side)];
  if (y0 === y1 && Math.abs(x1 - x0) < 8) return;

  // It bows out to the right, so that a hand-off that takes no time is not lost on a box's edge.
  const isSteep = Math.abs(x1 - x0) < 40;
  const bow = Math.min(44, Math.abs(y1 - y0) / 3) * (x1 > surface.width - 40 ? -1 : 1);
  const reach = isSteep ? bow : (x1 - x0) / 2;
  const lift = y0 === y1 ? 14 : 0;
  const last = { x: isSteep ? x1 + bow : x1 - reach, y: y1 - lift + (isSteep ? (y0 - y1) / 4 : 0) };
  const angle = Math.atan2(y1 - last.y, x1 - last.x);
  const line = new Path2D();
  line.moveTo(x0, y0);
  line.bezierCurveTo(
    x0 + reach,
    y0 - lift + (isSteep ? (y1 - y0) / 4 : 0),
    last.x,
    last.y,
    x1 - 4 * Math.cos(angle),
    y1 - 4 * Math.sin(angle),
  );
  const ends = new Path2D();
  ends.arc(x0, y0, 2.5, 0, 2 * Math.PI);
  ends.moveTo(x1, y1);
  for (const turn of [-0.45, 0.45])
    ends.lineTo(x1 - 9 * Math.cos(angle + turn), y1 - 9 * Math.sin(angle + turn));
  ends.closePath();

  const { context } = surface;
  surface.use('--surface', 0.8);
  context.lineWidth = 3.5;
  context.stroke(line);
  context.lineWidth = 2;
  context.stroke(ends);
  surface.use('--text');
  context.lineWidth = 1.5;
  context.stroke(line);
  context.fill(ends);
}

/** Dims all but the spots. */
export function paintHighlight(
  surface: Surface,
  lanes: Lanes,
  spots: readonly Spot[],
  opacity = 0.72,
): void {
  const rows = rectanglesByRow(surface, lanes, spots, 0);
  surface.use('--surface', opacity);
  let y: CssPixels = RULER_HEIGHT;
  const veil = (x: number, top: number, width: number, height: number): void => {
    if (width >= 0.5 && height >= 0.5) surface.fill(x, top, width, height);
  };
  for (const boxes of rows) {
    const { y: top, height } = boxes[0];
    veil(0, y, surface.width, top - y);
    let x = 0;
    for (const box of boxes) {
      veil(x, top, box.x - x, height);
      x = box.x + box.width;
    }
    veil(x, top, surface.width - x, height);
    y = top + height;
  }
  veil(0, y, surface.width, surface.height - y);
  surface.use('--accent');
  for (const box of rows.flat()) surface.fill(box.x, box.y + box.height, box.width, 2);
}
