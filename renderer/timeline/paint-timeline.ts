import { FINDING_TITLES } from '../../core/analysis/findings/finding';
import type { Label, TimeRange } from '../store/pictures/picture';
import type { Spot } from '../store/subjects/locate';
import { isPart, type PlacedRow, RULER_HEIGHT } from './layout';
import { paintBand } from './paint-band';
import { paintGaps, paintHighlight, paintOutlines, paintRelations } from './paint-relations';
import { type Bracket, paintRuler, type RulerTick, rulerTicks } from './paint-ruler';
import { paintSeries } from './paint-series';
import type { Scene } from './scene';
import type { Surface } from './surface';

/** Paints one frame from the pictures at hand, which may be those of a moment ago. */
export function paintTimeline(surface: Surface, scene: Scene): void {
  const { view, outline } = scene.store;
  const lanes = { layout: scene.layout.value, scroll: scene.scroll.value };
  const ticks = rulerTicks(surface.window, surface.width);
  const selection = view.selection.value;
  const finding =
    selection?.kind === 'finding' ? outline.value.findings.at(selection.row) : undefined;
  const range = view.range.value;

  surface.use('--surface');
  surface.fill(0, 0, surface.width, surface.height);
  for (const placed of lanes.layout.inSight(lanes.scroll, surface.height)) {
    paintRow(surface, scene, placed, ticks);
  }
  surface.use('--border');
  surface.fill(0, lanes.layout.fullHeight - lanes.scroll, surface.width, 0);
  surface.use('--border-strong');
  if (lanes.layout.pinnedCount > 0) surface.fill(0, lanes.layout.fixedHeight - 1, surface.width, 1);

  const [highlight, relations, hover] = [
    scene.highlight.value,
    scene.relations.value,
    scene.hover.value,
  ];
  if (highlight.length > 0) paintHighlight(surface, lanes, highlight);
  for (const mark of view.marks.value) paintStretch(surface, { ...mark, token: '--warning' }, 0.05);
  if (range) paintStretch(surface, { ...range, token: '--accent' }, 0.1);
  if (hover) paintOutlines(surface, lanes, [hover.spot], '--text', 1);
  if (relations) paintRelations(surface, lanes, relations);

  const brackets: Bracket[] = view.marks.value.map((mark, at) => ({
    ...mark,
    token: '--warning',
    name: `Mark ${at + 1}`,
  }));
  if (finding) {
    const stretch: TimeRange = { start: finding.startMs, end: finding.endMs };
    brackets.unshift({ ...stretch, token: '--danger', name: FINDING_TITLES[finding.kind] });
  }
  if (range) brackets.unshift({ ...range, token: '--accent' });
  paintRuler(surface, ticks, brackets);
}

function paintRow(
  surface: Surface,
  scene: Scene,
  placed: PlacedRow,
  ticks: readonly RulerTick[],
): void {
  const { row, top, height } = placed;
  const { view, outline } = scene.store;
  if (row.kind === 'process' || row.pinned) {
    surface.use(row.pinned ? '--surface' : '--surface-sunken');
    surface.fill(0, top, surface.width, height);
  }
  surface.use('--grid');
  if (row.kind !== 'process')
    for (const { time } of ticks) surface.fill(surface.x(time), top, 0, height);
  surface.use(row.kind === 'process' ? '--border' : '--grid');
  if (!isPart(row)) surface.fill(0, top, surface.width, 0);

  const picture = scene.pictureOf(row.id);
  if (picture && row.kind === 'series') {
    paintSeries(surface, placed, picture, {
      jitter: view.showsJitter.value,
      drift: view.showsDrift.value,
    });
  } else if (picture) {
    const named = scene.relations.value?.culprits.find(
      ({ path, texts }) => texts && path[0] === row.id,
    );
    paintBand(
      surface,
      placed,
      named ? { ...picture, labels: labelsAround(named, picture.labels) } : picture,
    );
  }
  paintGaps(surface, placed, outline.value.gaps);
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
