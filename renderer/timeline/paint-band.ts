/** Paints every picture but that of a series. */
import { Accuracy } from '../../core/model/schema';
import { formatDuration } from '../../core/text/units';
import {
  BOX_SIZE,
  type Columns,
  type Label,
  NO_TONE,
  type Picture,
  type TimeRange,
} from '../store/pictures/picture';
import { hasScaleInHeader, isPart, type PlacedRow } from './layout';
import { FAINT_OPACITY } from './palette';
import type { Surface } from './surface';
import { TextRoom } from './text-room';

const LABEL_PADDING = 5;
/** From this width on, a box keeps a hairline's distance from the next. */
const PARTED_WIDTH = 5;
const HATCH_SPACING = 6;

export function paintBand(surface: Surface, placed: PlacedRow, picture: Picture): void {
  const { columns, boxes, labels, marks, flows, scale, stalls } = picture;
  if (columns) paintColumns(surface, placed, picture, columns);
  if (boxes) paintBoxes(surface, placed, boxes);
  if (marks || flows) paintInstants(surface, placed, picture);
  const taken = new TextRoom();
  if (labels) paintLabels(surface, placed, labels, taken);
  if (scale && !hasScaleInHeader(placed.row)) {
    surface.setFont(10);
    const x = surface.width - surface.measure(scale) - 5;
    if (taken.claim(x, surface.width)) surface.tag(scale, x, placed.bandTop + 6, '--text-muted');
  }
  if (stalls && !isPart(placed.row)) paintStalls(surface, placed, stalls, taken);
}

const scratch = document.createElement('canvas');

/** Thousands of thin rectangles cost far more than one small bitmap, stretched. */
function paintColumns(
  surface: Surface,
  placed: PlacedRow,
  { buckets }: Picture,
  columns: Columns,
): void {
  const { window, palette, context } = surface;
  const first = Math.max(0, Math.floor((window.start - buckets.start) / buckets.step));
  const last = Math.min(buckets.count, Math.ceil((window.end - buckets.start) / buckets.step));
  const width = last - first;
  // A picture from before a deep zoom has nothing to say about what is now in sight.
  if (width <= 0 || buckets.step * surface.pixelsPerMs > 64) return;

  const { levels, tones } = columns;
  const image = new ImageData(width, levels);
  const pixels = new Uint32Array(image.data.buffer);
  for (let level = 0, to = 0; level < levels; level++) {
    const from = level * buckets.count + first;
    for (let at = from; at < from + width; at++) pixels[to++] = palette.pixels[tones[at]];
  }
  if (scratch.width < width) scratch.width = width;
  if (scratch.height !== 32) scratch.height = 32;
  scratch.getContext('2d')?.putImageData(image, 0, 0);

  const left = surface.x(buckets.start + first * buckets.step);
  const right = surface.x(buckets.start + last * buckets.step);
  const top = surface.snap(placed.bandTop);
  const height = surface.snap(placed.bandTop + placed.bandHeight) - top;
  context.globalAlpha = 1;
  context.drawImage(scratch, 0, 0, width, levels, left, top, right - left, height);
}

function paintBoxes(
  surface: Surface,
  { bandTop, bandHeight }: PlacedRow,
  boxes: Float64Array,
): void {
  const { context, palette, window, hairline } = surface;
  let lastTone = NO_TONE;
  context.globalAlpha = 1;
  for (let at = 0; at < boxes.length; at += BOX_SIZE) {
    if (boxes[at] > window.end || boxes[at + 1] < window.start) continue;
    const left = Math.max(surface.x(boxes[at]), -2);
    let width = Math.min(surface.x(boxes[at + 1]), surface.width + 2) - left;
    if (width >= PARTED_WIDTH) width -= hairline;
    const [tone, accuracy] = [boxes[at + 2], boxes[at + 3]];
    if (tone !== lastTone) context.fillStyle = palette.tones[(lastTone = tone)];
    if (accuracy === Accuracy.Sampled) context.globalAlpha = FAINT_OPACITY;
    if (tone === 0) context.globalAlpha = 0.25;
    surface.fill(left, bandTop, Math.max(width, 1), bandHeight);
    context.globalAlpha = 1;
    if (tone === 0 || (accuracy === Accuracy.Inferred && width >= PARTED_WIDTH)) {
      context.fillStyle = hatching(surface, tone === 0 ? palette.tones[0] : palette.of('--hatch'));
      surface.fill(left, bandTop, width, bandHeight);
      lastTone = NO_TONE;
    }
  }
}

const hatchings = new Map<string, CanvasPattern>();

/** Slanted lines: the look of what was not observed. */
export function hatching({ ratio, context }: Surface, color: string): CanvasPattern {
  const key = `${color} ${ratio}`;
  let pattern = hatchings.get(key);
  if (!pattern) {
    const side = Math.round(HATCH_SPACING * ratio);
    const tile = new OffscreenCanvas(side, side);
    const pen = tile.getContext('2d') as OffscreenCanvasRenderingContext2D;
    Object.assign(pen, { strokeStyle: color, lineWidth: ratio });
    for (const offset of [0, side, 2 * side]) {
      pen.moveTo(offset + 1, -1);
      pen.lineTo(offset - side - 1, side + 1);
    }
    pen.stroke();
    pattern = context.createPattern(tile, 'repeat') as CanvasPattern;
    pattern.setTransform(new DOMMatrix().scale(1 / ratio));
    hatchings.set(key, pattern);
  }
  return pattern;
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
  stalls: readonly TimeRange[],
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
  surface.setFont(placed.bandHeight < 16 ? 10.5 : 11, 500);
  context.globalAlpha = 1;
  for (const { start, end, texts, tone, cuttable } of labels) {
    const left = Math.max(surface.x(start), 0) + LABEL_PADDING;
    const room = Math.min(surface.x(end), surface.width) - left - LABEL_PADDING / 2;
    const text = room > 14 && surface.fitting(texts, room, cuttable);
    if (!text) continue;
    taken.add(left, left + surface.measure(text));
    context.fillStyle = palette.inks[tone] ?? palette.of('--text-muted');
    surface.text(text, left, placed.bandTop + placed.bandHeight / 2);
  }
}
