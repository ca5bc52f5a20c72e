/** The chart of latency over time: its axis, a dot for each request, and what is selected. */
import { range, sum } from 'd3-array';
import { lengthOf } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import type { ColorToken } from '../../shared/colors';
import { tickLabel } from '../../shared/duration-scale';
import { type Dots, heightOf, type LatencyAxis } from '../../shared/latency';
import type { Picture } from '../../shared/picture';
import type { Pointed } from '../../worker/timeline-queries';
import type { PlacedRow } from './layout';
import type { Raster } from './raster';
import type { Scene } from './scene';
import type { Surface } from './surface';
import type { CssPixels } from './time-window';

/** Up to this many dots are drawn round. */
const ROUND_DOTS = 1500;
const RADIUS: CssPixels = 2.4;
const SQUARE: CssPixels = 3;
const LABEL_GAP: CssPixels = 15;

type Scale = (ms: Milliseconds) => CssPixels;

export function paintLatency(
  surface: Surface,
  scene: Scene,
  placed: PlacedRow,
  { latency }: Picture,
): void {
  if (!latency) return;
  const { bandTop, bandHeight } = placed;
  const yAt = (height: number): CssPixels => bandTop + (1 - height) * bandHeight;
  const yOf: Scale = (ms) => yAt(heightOf(latency.axis, ms));
  const ticks = ticksOf(latency.axis, yOf);
  surface.use('--border', 0.6);
  for (const ms of ticks) surface.fill(0, yOf(ms), surface.width, 0);
  if (!isCrowded(latency.layers)) for (const dots of latency.layers) paintDots(surface, dots, yAt);
  surface.setFont(10);
  for (const ms of ticks) surface.tag(tickLabel(ms), 5, yOf(ms), '--text-muted');

  const box = scene.store.view.requestBox.value;
  if (box && !box.isOneRoute) {
    const [left, top] = [surface.x(box.start), yOf(box.most) - RADIUS];
    const size = [surface.x(box.end) - left, yOf(box.least) + RADIUS - top] as const;
    surface.use('--accent', 0.1);
    surface.fill(left, top, ...size);
    surface.use('--accent');
    surface.outline(left, top, ...size, 1);
  }
  paintRequest(surface, scene.hover.value, yOf, '--text-muted');
  paintRequest(surface, scene.selected.value, yOf, '--text');
}

/** Powers of ten: fewer where they are close, and three times each too where they are far. */
function ticksOf({ least, most }: LatencyAxis, yOf: Scale): Milliseconds[] {
  const decade: CssPixels = yOf(most / 10) - yOf(most);
  const factors = decade >= 2.2 * LABEL_GAP ? [3, 1] : [1];
  return range(Math.floor(Math.log10(most)), Math.log10(least) - 1, -Math.ceil(LABEL_GAP / decade))
    .flatMap((power) => factors.map((factor) => factor * 10 ** power))
    .filter((ms) => ms >= least && ms <= most);
}

function isCrowded(layers: readonly Dots[]): boolean {
  return sum(layers, ({ places }) => places.length / 2) > ROUND_DOTS;
}

/** Crowded dots go into the raster as small squares, since a call to the canvas for each is slow. */
export function rasterLatency(
  surface: Surface,
  raster: Raster,
  { bandTop, bandHeight }: PlacedRow,
  { latency }: Picture,
): void {
  if (!latency || !isCrowded(latency.layers)) return;
  for (const { token, places } of latency.layers) {
    const pixel = surface.palette.pixelOf(token);
    for (let at = 0; at < places.length; at += 2) {
      raster.square(
        surface.x(places[at]),
        bandTop + (1 - places[at + 1]) * bandHeight,
        SQUARE,
        pixel,
      );
    }
  }
}

function paintDots(
  surface: Surface,
  { token, places }: Dots,
  yAt: (height: number) => CssPixels,
): void {
  const { context } = surface;
  surface.use(token);
  context.beginPath();
  for (let at = 0; at < places.length; at += 2) {
    const [x, y] = [surface.x(places[at]), yAt(places[at + 1])];
    if (x < -RADIUS || x > surface.width + RADIUS) continue;
    context.moveTo(x + RADIUS, y);
    context.arc(x, y, RADIUS, 0, 2 * Math.PI);
  }
  context.fill();
}

/** A ring around its dot, and a line on to where it ended. */
function paintRequest(
  surface: Surface,
  pointed: Pointed | undefined,
  yOf: Scale,
  token: ColorToken,
): void {
  if (pointed?.subject.kind !== 'request') return;
  const { spot } = pointed;
  const { context } = surface;
  const [x, end, y] = [surface.x(spot.start), surface.x(spot.end), yOf(lengthOf(spot))];
  const ring = RADIUS + 3;
  surface.use(token);
  context.lineWidth = 1.5;
  context.beginPath();
  context.arc(x, y, ring, 0, 2 * Math.PI);
  context.stroke();
  if (end <= x + ring) return;
  surface.fill(x + ring, y - 0.5, end - x - ring, 1);
  surface.fill(end, y - 3, 1, 7);
}
