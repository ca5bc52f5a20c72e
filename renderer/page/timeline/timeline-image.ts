import { identityToken } from '../../shared/colors';
import { headerWidth } from './header-width';
import { isPart, type PlacedRow, RULER_HEIGHT } from './layout';
import { paintTimeline } from './paint-timeline';
import { currentPalette } from './palette';
import type { Scene } from './scene';
import { pixelRatio, Surface } from './surface';

/** The lanes in sight with their names and the ruler, as a PNG that is sharp on any screen. */
export function timelineImage(scene: Scene): Promise<Blob> {
  const [layout, scroll, size] = [scene.layout.peek(), scene.scroll.peek(), scene.size.peek()];
  const height = Math.min(size.height, layout.fullHeight - scroll + 1);
  const surfaceOn = (canvas: HTMLCanvasElement, width: number): Surface =>
    new Surface(
      canvas,
      { width, height },
      scene.store.view.window.peek(),
      currentPalette(),
      Math.max(2, pixelRatio.peek()),
    );
  const [lanes, image] = [document.createElement('canvas'), document.createElement('canvas')];
  paintTimeline(surfaceOn(lanes, size.width), scene);

  const surface = surfaceOn(image, headerWidth.value + size.width);
  surface.use('--surface');
  surface.fill(0, 0, surface.width, height);
  surface.clipped(RULER_HEIGHT, height, () => {
    for (const placed of layout.inSight(scroll, height)) paintHeader(surface, placed);
  });
  surface.use('--border');
  surface.fill(headerWidth.value - 1, 0, 1, height);
  surface.context.drawImage(
    lanes,
    headerWidth.value,
    0,
    lanes.width / surface.ratio,
    lanes.height / surface.ratio,
  );
  return new Promise((resolve, reject) =>
    image.toBlob((png) =>
      png ? resolve(png) : reject(new Error('The view is too large for a PNG.')),
    ),
  );
}

function paintHeader(surface: Surface, { row, top, height }: PlacedRow): void {
  surface.use(row.kind === 'heading' ? '--surface-sunken' : '--surface');
  surface.fill(0, top, headerWidth.value, height);
  const indent = 10 + (row.depth + Number(isPart(row))) * 12;
  const entries = [
    {
      token: row.identity === undefined ? undefined : identityToken(row.identity),
      texts: [[row.name, row.detail].filter(Boolean).join('  '), row.name],
    },
    ...(row.legend ?? []).map(({ token, text, value }) => ({ token, texts: [`${text} ${value}`] })),
  ];
  surface.setFont(isPart(row) ? 11 : 12, row.kind === 'heading' ? 600 : 400);
  entries.forEach(({ token, texts }, line) => {
    const middle = top + Math.min(height, 24) / 2 + line * 18;
    const x = indent + (token ? 14 : 0);
    if (token) {
      surface.use(token);
      surface.fill(indent, middle - 4, 9, 9);
    }
    surface.use(isPart(row) ? '--text-muted' : '--text');
    surface.text(surface.fitting(texts, headerWidth.value - x - 8, true) ?? '', x, middle);
  });
}
