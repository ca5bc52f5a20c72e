import type { Milliseconds } from '../../../core/model/model';
import { formatDuration } from '../../../core/text/units';
import { findingsAndNotes, isNote, titleOf } from '../../shared/findings';
import type { Label } from '../../shared/picture';
import type { FindingRow } from '../../shared/rows';
import type { Spot } from '../../worker/subjects/locate';
import type { Outline } from '../../worker/trace-holder';
import { isPart, type PlacedRow, RULER_HEIGHT } from './layout';
import { paintBand } from './paint-band';
import { hatchGaps, nameGaps, namePauses, placeGaps } from './paint-gaps';
import { paintLatency, rasterLatency } from './paint-latency';
import { paintHighlight, paintOutlines, paintRelations } from './paint-relations';
import { type Bracket, paintRuler, type RulerTick, rulerTicks } from './paint-ruler';
import { paintSeries } from './paint-series';
import { Raster } from './raster';
import type { Scene } from './scene';
import type { Surface } from './surface';

/** Lighter than that of a critical path, since what is around a match is still to be read. */
const SEARCH_VEIL = 0.55;

/** Paints one frame from the pictures at hand, which may be those of a moment ago. */
export function paintTimeline(surface: Surface, scene: Scene): void {
  const { view, outline } = scene.store;
  const lanes = { layout: scene.layout.value, scroll: scene.scroll.value };
  const ticks = rulerTicks(surface.window, surface.width);
  const selection = view.selection.value;
  const range = view.range.value;

  paintRows(surface, scene, ticks);
  paintPastEnd(surface, outline.value.info.durationMs);

  const [highlight, relations, hover] = [
    scene.highlight.value,
    scene.relations.value,
    scene.hover.value,
  ];
  const matches = scene.matches.value;
  if (highlight.length > 0) paintHighlight(surface, lanes, highlight);
  else if (matches) paintHighlight(surface, lanes, matches, SEARCH_VEIL);
  for (const mark of view.marks.value) paintStretch(surface, { ...mark, token: '--warning' }, 0.05);
  if (range) paintStretch(surface, { ...range, token: '--accent' }, 0.1);
  if (hover) paintOutlines(surface, lanes, [hover.spot], '--text', 1);
  if (relations) paintRelations(surface, lanes, relations);

  const brackets: Bracket[] = view.marks.value.map((mark, at) => ({
    ...mark,
    token: '--warning',
    name: `Mark ${at + 1}`,
  }));
  if (selection?.kind === 'finding')
    brackets.unshift(...findingBracket(outline.value, selection.row));
  if (range) brackets.unshift({ ...range, token: '--accent' });
  paintRuler(surface, ticks, brackets);
}

function findingBracket(outline: Outline, row: FindingRow): Bracket[] {
  const finding = findingsAndNotes(outline).at(row);
  if (!finding) return [];
  const token = isNote(outline, row) ? '--accent' : '--danger';
  return [{ start: finding.startMs, end: finding.endMs, token, name: titleOf(outline, row) }];
}

function paintRows(surface: Surface, scene: Scene, ticks: readonly RulerTick[]): void {
  const { palette, hairline } = surface;
  const [layout, scroll] = [scene.layout.value, scene.scroll.value];
  const rows = layout.inSight(scroll, surface.height);
  const gaps = placeGaps(surface, scene.store.outline.value.gaps);
  const pauses = placeGaps(surface, scene.store.outline.value.pauses);
  const [grid, border] = [palette.pixelOf('--grid'), palette.pixelOf('--border')];

  const raster = new Raster(
    surface,
    ticks.map(({ time }) => surface.x(time)),
  );
  const end = layout.fullHeight - scroll;
  raster.fill(end, surface.height + 1, palette.pixelOf('--surface'));
  raster.fill(end, end + hairline, border);
  for (const placed of rows) {
    const { row, top, height, bandTop, bandHeight } = placed;
    const isHeading = row.kind === 'heading';
    raster.fill(top, top + height, isHeading ? palette.pixelOf('--surface-sunken') : undefined);
    if (!isPart(row)) raster.fill(top, top + hairline, isHeading ? border : grid);
    const picture = scene.pictureOf(row.id);
    if (picture?.boxes || picture?.columns) raster.band(bandTop, bandTop + bandHeight, picture);
    if (picture) rasterLatency(surface, raster, placed, picture);
    hatchGaps(surface, raster, placed, gaps);
  }
  if (layout.pinnedCount > 0)
    raster.fill(layout.fixedHeight - 1, layout.fixedHeight, palette.pixelOf('--border-strong'));
  raster.finish();

  const paintOver = (pinned: boolean): void => {
    for (const placed of rows.filter(({ row }) => row.pinned === pinned)) {
      paintOverRow(surface, scene, placed);
      namePauses(surface, placed, pauses);
      nameGaps(surface, placed, gaps);
    }
  };
  surface.clipped(layout.fixedHeight, surface.height, () => paintOver(false));
  paintOver(true);
}

/** Beside a longer trace, the time after this one's end must not look like idleness. */
function paintPastEnd(surface: Surface, end: Milliseconds): void {
  const left = Math.max(surface.x(end), 0);
  const width = surface.width - left;
  if (end === 0 || width < 1) return;
  surface.use('--surface-sunken');
  surface.fill(left, RULER_HEIGHT, width, surface.height);
  surface.use('--border-strong');
  surface.fill(left, RULER_HEIGHT, 0, surface.height);
  surface.setFont(11);
  surface.use('--text-muted');
  const text = surface.fitting([`This trace ends at ${formatDuration(end)}`, 'Ended'], width - 16);
  if (text) surface.text(text, left + 8, RULER_HEIGHT + 13);
}

function paintOverRow(surface: Surface, scene: Scene, placed: PlacedRow): void {
  const { showsJitter, showsDrift, leastAxes } = scene.store.view;
  const { id, kind } = placed.row;
  const picture = scene.pictureOf(id);
  if (!picture) return;
  if (kind === 'latency') return paintLatency(surface, scene, placed, picture);
  if (kind === 'series') {
    paintSeries(
      surface,
      placed,
      picture,
      { jitter: showsJitter.value, drift: showsDrift.value },
      leastAxes.value,
    );
    return;
  }
  const named = scene.relations.value?.culprits.find(({ path, texts }) => texts && path[0] === id);
  const labels = named ? labelsAround(named, picture.labels) : picture.labels;
  const { notableStallMs } = scene.store.outline.value;
  // The one stall of a loop or a thread is news whatever its length.
  const isLone = picture.stalls?.length === 1 && (kind === 'resource' || kind === 'thread');
  const stalls = picture.stalls?.filter(
    ({ start, end }) => isLone || end - start >= notableStallMs,
  );
  paintBand(surface, placed, { ...picture, labels, stalls });
}

/** Gives a spot its own label, by cutting the label of the run that it lies in into three. */
function labelsAround({ start, end, texts = [] }: Spot, labels: readonly Label[] = []): Label[] {
  const middle = (start + end) / 2;
  return labels.flatMap((label) => {
    if (!label.isRun || label.start > middle || label.end < middle) return label;
    const own = {
      ...label,
      start: Math.max(start, label.start),
      end: Math.min(end, label.end),
      texts,
    };
    return [{ ...label, end: start }, own, { ...label, start: end }];
  });
}

function paintStretch(surface: Surface, { start, end, token }: Bracket, opacity: number): void {
  const [left, right] = [surface.x(start), surface.x(end)];
  const height = surface.height - RULER_HEIGHT;
  surface.use(token, opacity);
  surface.fill(left, RULER_HEIGHT, right - left, height);
  surface.use(token, 0.8);
  for (const x of [left, right]) surface.fill(x, RULER_HEIGHT, 0, height);
}
