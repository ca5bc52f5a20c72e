import { batch, effect, untracked } from '@preact/signals';
import { extent } from 'd3-array';
import type { SeriesComparison } from '../../../core/analysis/compare/comparison';
import { lengthOf } from '../../../core/analysis/queries';
import type { SeriesRow } from '../../shared/rows';
import type { LeastAxes } from '../timeline/series-axes';
import type { ViewState } from '../view-state';
import { type Both, SIDES } from './sides';

/**
 * Keeps the same stretch, counted from the start of each trace, in sight in all views. They begin
 * at the one that is zoomed in furthest, or else at the whole. Returns the way to part them.
 */
export function linkViews(views: readonly ViewState[]): () => void {
  const end = Math.max(...views.map(({ whole }) => whole.end));
  const [first = { start: 0, end }] = views
    .filter(({ window, whole }) => lengthOf(window.peek()) < whole.end)
    .map(({ window }) => window.peek())
    .sort((a, b) => lengthOf(a) - lengthOf(b));
  batch(() => {
    for (const view of views) {
      view.leastEnd.value = end;
      view.window.value = first;
    }
  });
  // The very same object, so that the others' effects find nothing to change.
  const stops = views.map((view) =>
    effect(() => {
      const window = view.window.value;
      untracked(() => views.forEach((other) => (other.window.value = window)));
    }),
  );
  return () => {
    stops.forEach((stop) => stop());
    batch(() => {
      for (const view of views) {
        view.leastEnd.value = 0;
        view.show(view.window.peek());
      }
    });
  };
}

/** Gives each series that both traces have the same axes in both, or a cured one would look as bad. */
export function linkAxes(views: Both<ViewState>, series: readonly SeriesComparison[]): () => void {
  const spanOf = (values: readonly number[]) => extent([0, ...values]) as [number, number];
  const axes = { before: new Map<SeriesRow, LeastAxes>(), after: new Map<SeriesRow, LeastAxes>() };
  for (const { before, after } of series) {
    if (!before || !after) continue;
    const least = {
      jitter: spanOf([...before.jitterMs.quantiles, ...after.jitterMs.quantiles]),
      drift: spanOf([...before.driftCurve, ...after.driftCurve].map(([, drift]) => drift)),
    };
    for (const row of before.rows) axes.before.set(row, least);
    for (const row of after.rows) axes.after.set(row, least);
  }
  for (const side of SIDES) views[side].leastAxes.value = axes[side];
  return () => SIDES.forEach((side) => (views[side].leastAxes.value = new Map()));
}
