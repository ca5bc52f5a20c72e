/** What goes over the fills of a lane: its labels, marks and flags. */
import type { Stretch } from '../../../core/analysis/queries';
import { formatDuration } from '../../../core/text/units';
import type { Label, Picture } from '../../shared/picture';
import { hasScaleInHeader, isPart, type PlacedRow } from './layout';
import type { Surface } from './surface';
import { TextRoom } from './text-room';

const LABEL_PADDING = 5;

export function paintBand(surface: Surface, placed: PlacedRow, picture: Picture): void {
  const { labels, marks, flows, scale, stalls } = picture;

  if (marks || flows) paintInstants(surface, placed, picture);
  const taken = new TextRoom();
  if (labels?.length) paintLabels(surface, placed, labels, taken);
  if (scale && !hasScaleInHeader(placed.row)) {
    surface.setFont(10);
    const x = surface.width - surface.measure(scale) - 5;
    if (taken.claim(x, surface.width)) surface.tag(scale, x, placed.bandTop + 6, '--text-muted');
  }
  if (stalls?.length && !isPart(placed.row)) paintStalls(surface, placed, stalls, taken);
}

function paintInstants(surface: Surface, placed: PlacedRow, { marks, flows }: Picture): void {
  const middle = placed.bandTop + placed.bandHeight / 2;
  surface.use('--accent');
  for (const time of flows ?? []) surface.fill(surface.x(time) - 1.5, middle - 1.5, 3, 3);
  surface.use('--text-muted');
  for (const time of marks ?? []) {
    const x = surface.snap(surface.x(time));
    if (x < -4 || x > surface.width + 4) continue;
    surface.fill(x, middle - 5, 1, 10);
    surface.fill(x, middle - 5, 3, 4);
  }
}

function paintStalls(
  surface: Surface,
  placed: PlacedRow,
  stalls: readonly Stretch[],
  taken: TextRoom,
): void {
  surface.setFont(10, 600);
  const inSight = stalls
    .map((stall) => ({ ...stall, x: surface.x((stall.start + stall.end) / 2) }))
    .filter(({ x }) => x >= 0 && x <= surface.width);
  surface.use('--danger');
  for (const { x } of inSight) surface.fill(x - 1, placed.bandTop - 2, 2, placed.bandHeight + 4);
  for (const { start, end, x } of inSight) {
    const text = formatDuration(end - start);
    const width = surface.measure(text);
    const left = x + width + 12 > surface.width ? x - width - 6 : x + 6;
    if (taken.claim(left, left + width)) surface.tag(text, left, placed.bandTop + 6, '--danger');
  }
}

function paintLabels(
  surface: Surface,
  placed: PlacedRow,
  labels: readonly Label[],
  taken: TextRoom,
): void {
  const { context, palette } = surface;
  surface.setFont(11, 500);
  let ink = '';
  context.globalAlpha = 1;
  for (const { start, end, texts, tone, cuttable } of labels) {
    const left = Math.max(surface.x(start), 0) + LABEL_PADDING;
    const room = Math.min(surface.x(end), surface.width) - left - LABEL_PADDING / 2;
    const text = room > 14 && surface.fitting(texts, room, cuttable);
    if (!text) continue;
    taken.add(left, left + surface.measure(text));
    const wanted = palette.inks[tone] ?? palette.of('--text-muted');
    if (wanted !== ink) context.fillStyle = ink = wanted;
    surface.text(text, left, placed.bandTop + placed.bandHeight / 2);
  }
}
