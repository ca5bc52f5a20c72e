import { batch, effect, untracked } from '@preact/signals';
import { lengthOf } from '../../core/analysis/queries';
import type { ViewState } from '../view-state';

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
