import { effect, useSignal, useSignalEffect } from '@preact/signals';
import { brushX, type D3BrushEvent } from 'd3-brush';
import { select } from 'd3-selection';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { lengthOf } from '../../../core/analysis/queries';
import type { Store } from '../store/store';
import { useQuery } from '../store/use-query';
import { type Size, useSizeSignal } from '../theme/use-size';
import { wheelZoom } from './gestures';
import { paintOverview } from './paint-overview';
import { paintOnChange } from './painting';
import { currentPalette } from './palette';
import type { Scene } from './scene';
import { pixelRatio, Surface } from './surface';
import { shifted } from './time-window';

const NARROWEST_BRUSH = 3;

/** The whole trace: running time above the line, lost time below it, and a brush for the window. */
export function OverviewStrip({ scene }: { readonly scene: Scene }): JSX.Element {
  const { store } = scene;
  const strip = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const brush = useRef<SVGGElement>(null);
  const size = useSignal<Size>({ width: 0, height: 0 });
  // Asked for once the lanes have asked for their first pictures, so that those come first.
  const [hasLanes, setHasLanes] = useState(false);
  useSignalEffect(() => void (scene.isLaidOut.value && setHasLanes(true)));
  const { answer: overview } = useQuery(store, 'overview', hasLanes ? [] : undefined);
  const query = store.view.searched.value;
  const { answer: matches } = useQuery(store, 'matchOverview', query ? [query] : undefined);
  useSizeSignal(strip, size);
  useLayoutEffect(
    () =>
      paintOnChange(() => {
        const element = canvas.current as HTMLCanvasElement;
        paintOverview(
          new Surface(element, size.value, store.view.whole, currentPalette(), pixelRatio.value),
          store,
          overview,
          matches,
        );
      }),
    [store, overview, matches],
  );
  useLayoutEffect(
    () => keepBrushed(brush.current as SVGGElement, store, size.value),
    [store, size.value],
  );

  return (
    <div
      class="overview"
      ref={strip}
      role="img"
      aria-label="Overview of the whole trace"
      onWheel={(event) => (
        event.preventDefault(),
        store.view.zoom(wheelZoom(event.deltaY, event.ctrlKey))
      )}
      onDblClick={() => store.view.show(store.view.whole)}
    >
      <canvas ref={canvas} />
      <svg width={size.value.width} height={size.value.height}>
        <g ref={brush} />
      </svg>
    </div>
  );
}

function keepBrushed(element: SVGGElement, store: Store, { width, height }: Size): () => void {
  const { view } = store;
  const group = select(element);
  const timeAt = (x: number): number => (x / width) * view.whole.end;
  let isBrushing = false;
  const showWindow = (): void => {
    const { start, end } = view.window.value;
    const scale = width / Math.max(store.info.value.durationMs, view.whole.end);
    if (isBrushing || width === 0) return;
    const isWhole = end - start >= view.whole.end;
    group.call(
      brush.move,
      isWhole ? null : [start * scale, Math.max(end * scale, start * scale + NARROWEST_BRUSH)],
    );
  };
  const brush = brushX()
    .extent([
      [0, 0],
      [width, height],
    ])
    .on('start brush end', (event: D3BrushEvent<unknown>) => {
      if (!event.sourceEvent) return;
      isBrushing = event.type !== 'end';
      const window = view.window.peek();
      const [from, to] = ((event.selection as number[] | null) ?? [0, 0]).map(timeAt);
      // A brush that is only moved keeps its zoom, though it may be drawn wider than it is.
      if (event.type === 'brush' && event.mode === 'drag')
        view.show(shifted(window, from - window.start));
      else if (event.type === 'brush' && to > from) view.show({ start: from, end: to });
      else if (event.type === 'end' && !event.selection) {
        const x = (event.sourceEvent as MouseEvent).clientX - element.getBoundingClientRect().left;
        if (Number.isFinite(x))
          view.show(shifted(window, timeAt(x) - window.start - lengthOf(window) / 2));
      }
      if (!isBrushing) showWindow();
    });
  group.call(brush);
  return effect(showWindow);
}
