import type { Stretch } from '../../../core/analysis/queries';
import type { Overview } from '../../worker/overview';
import type { Store } from '../store/store';
import type { ColorToken } from '../../shared/colors';
import type { Surface } from './surface';

/** The scales reach at least this far, so that a nearly idle program does not look busy. */
const LEAST_SCALE = 0.5;

export function paintOverview(
  surface: Surface,
  store: Store,
  overview: Overview | undefined,
  matches: readonly Stretch[] = [],
): void {
  const { width, height } = surface;
  const traceWidth = surface.x(store.info.value.durationMs);
  surface.use('--surface-sunken');
  surface.fill(0, 0, width, height);
  const line = Math.round(height * 0.56);
  const paintLevels = (layers: [Float64Array, ColorToken][], room: number): void => {
    const count = layers[0][0].length;
    const totals = layers[0][0].map((_, at) =>
      layers.reduce((sum, [levels]) => sum + levels[at], 0),
    );
    const scale = room / Math.max(...totals, LEAST_SCALE);
    const reached = new Float64Array(count);
    for (const [levels, token] of layers) {
      surface.use(token);
      levels.forEach((level, at) => {
        const [from, to] = [reached[at], (reached[at] += level * scale)];
        if (Math.abs(to - from) < 0.2) return;
        surface.fill(
          (at * traceWidth) / count,
          line + Math.min(from, to),
          traceWidth / count,
          Math.abs(to - from),
        );
      });
    }
  };
  if (overview) {
    paintLevels([[overview.running, '--state-running']], 7 - line);
    paintLevels(
      [
        [overview.blocked, '--state-blocked'],
        [overview.ready, '--state-ready'],
      ],
      height - line - 3,
    );
  }
  const { findings, gaps } = store.outline.value;
  const paintStretch = (start: number, end: number, top = 1): void =>
    surface.fill(surface.x(start), top, Math.max(surface.x(end) - surface.x(start), 3), 3);
  surface.use('--warning');
  for (const { start, end } of gaps) paintStretch(start, end);
  surface.use('--danger');
  for (const { startMs, endMs } of findings) paintStretch(startMs, endMs);
  surface.use('--accent');
  for (const { start, end } of matches) paintStretch(start, end, height - 3);
}
