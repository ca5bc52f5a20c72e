/** Where a process dropped events: hatched down its lanes, and named in its heading. */
import { formatCount } from '../../../core/text/units';
import type { Gap } from '../../worker/gaps';
import type { PlacedRow } from './layout';
import type { Raster } from './raster';
import type { Surface } from './surface';
import type { CssPixels } from './time-window';

export interface PlacedGap {
  readonly lane: string;
  readonly left: CssPixels;
  right: CssPixels;
  count: number;
}

/** Those in sight. Gaps that touch on screen are joined, since a flooded ring makes thousands. */
export function placeGaps(surface: Surface, gaps: readonly Gap[]): PlacedGap[] {
  const placed: PlacedGap[] = [];
  const latest = new Map<string, PlacedGap>();
  for (const { lane, start, end, count } of gaps) {
    if (end < surface.window.start || start > surface.window.end) continue;
    const left = Math.max(surface.x(start), 0);
    const right = Math.max(Math.min(surface.x(end), surface.width), left + 2);
    const last = latest.get(lane);
    if (last && left >= last.left && left <= last.right) {
      last.right = Math.max(last.right, right);
      last.count += count;
    } else latest.set(lane, placed[placed.push({ lane, left, right, count }) - 1]);
  }
  return placed;
}

export function hatchGaps(
  surface: Surface,
  raster: Raster,
  { row, top, height }: PlacedRow,
  gaps: readonly PlacedGap[],
): void {
  if (gaps.length === 0 || row.kind === 'heading') return;
  const pixel = surface.palette.pixelOf('--warning', 0.4);
  for (const { lane, left, right } of gaps) {
    if (lane === row.process) raster.hatch(left, right, top, top + height, pixel);
  }
}

export function nameGaps(
  surface: Surface,
  { row, top, height }: PlacedRow,
  gaps: readonly PlacedGap[],
): void {
  for (const { lane, left, right, count } of gaps) {
    if (lane !== row.id) continue;
    surface.use('--warning');
    surface.fill(left, top + height - 3, right - left, 3);
    surface.setFont(10.5, 600);
    const events = count > 0 ? formatCount(count, 'event') : 'events';
    const text = surface.fitting([`${events} dropped`, 'dropped'], right - left);
    if (text) surface.text(text, (left + right - surface.measure(text)) / 2, top + 12);
  }
}

/** The light level pauses on purpose, so this is quieter than a gap, and only in the heading. */
export function namePauses(
  surface: Surface,
  { row, top, height }: PlacedRow,
  pauses: readonly PlacedGap[],
): void {
  for (const { lane, left, right } of pauses) {
    if (lane !== row.id) continue;
    surface.use('--state-unknown');
    surface.fill(left, top + height - 2, right - left, 2);
    surface.use('--text-muted');
    surface.setFont(10.5);
    const text = surface.fitting(['light level: waits not followed', 'not followed'], right - left);
    if (text) surface.text(text, (left + right - surface.measure(text)) / 2, top + 12);
  }
}
