import { effect } from '@preact/signals';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { useSizeSignal } from '../theme/use-size';
import { listenForGestures } from './gestures';
import { headerWidth } from './header-width';
import { claimKeys, listenForKeys } from './keyboard';
import { LaneHeaders } from './lane-headers';
import { LanesBelow } from './lanes-below';
import { OUTLINE_ROOM } from './layout';
import { paintTimeline } from './paint-timeline';
import { paintOnChange } from './painting';
import { currentPalette } from './palette';
import type { Scene } from './scene';
import { pixelRatio, Surface } from './surface';
import { Announcement, Tooltip } from './tooltip';

/** The browser scrolls an empty box as tall as all the rows. Only those in sight are drawn, over it. */
export function Lanes({ scene }: { readonly scene: Scene }): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  useSizeSignal(scroller, scene.size, headerWidth.value);
  useLayoutEffect(() => {
    if (!scroller.current || !canvas.current) return undefined;
    const stops = [
      scene.connect(),
      listenForGestures(canvas.current, scroller.current, scene),
      listenForKeys(scene, scroller.current),
      keepPainted(canvas.current, scroller.current, scene),
      followScrollTarget(scroller.current, scene),
    ];
    return () => stops.forEach((stop) => stop());
  }, [scene]);

  const focus = (): void =>
    scroller.current?.querySelector<HTMLElement>('.lane-headers')?.focus({ preventScroll: true });
  const { rows, fullHeight } = scene.layout.value;
  const { height } = scene.size.value;
  const hasRows = rows.length > 0;
  useLayoutEffect(() => {
    const { scrollTop } = scene.store.view;
    if (hasRows && scrollTop > 0) scroller.current?.scrollTo(0, scrollTop);
  }, [scene, hasRows]);
  return (
    <div
      class="lanes"
      ref={scroller}
      onScroll={({ currentTarget }) =>
        (scene.scroll.value = scene.store.view.scrollTop = currentTarget.scrollTop)
      }
      onPointerEnter={() => claimKeys(scene)}
      onFocusIn={() => claimKeys(scene)}
    >
      <div
        class="lanes-extent"
        style={{ height: fullHeight > height ? fullHeight + OUTLINE_ROOM : height }}
      >
        <div class="lanes-sight" style={{ height }}>
          <LaneHeaders scene={scene} />
          <canvas
            ref={canvas}
            class="lanes-canvas"
            role="img"
            aria-label="Timeline of the lanes"
            onMouseDown={(event) => (event.preventDefault(), focus())}
          />
          {rows.length === 0 && scene.isLaidOut.value && (
            <p class="lanes-empty muted">
              {scene.store.view.arrangement.value.filter
                ? 'No lane matches the filter.'
                : 'No lanes to show.'}
            </p>
          )}
          <LanesBelow scene={scene} onPress={() => scroller.current?.scrollBy(0, height / 2)} />
          <Tooltip scene={scene} />
          <Announcement scene={scene} />
        </div>
      </div>
    </div>
  );
}

function keepPainted(canvas: HTMLCanvasElement, scroller: HTMLElement, scene: Scene): () => void {
  const { store } = scene;
  return paintOnChange(() => {
    const surface = new Surface(
      canvas,
      scene.size.value,
      store.view.window.value,
      currentPalette(),
      pixelRatio.value,
    );
    paintTimeline(surface, scene);
    canvas.style.cursor = scene.hover.value ? 'pointer' : '';
    const isBusy = scene.isBusy.value;
    if (scroller.ariaBusy !== String(isBusy)) scroller.setAttribute('aria-busy', String(isBusy));
    // The analysis starts once the lanes are drawn, since it slows the worker's answers.
    if (!isBusy && !store.failure.peek()) void store.analyse();
  });
}

function followScrollTarget(scroller: HTMLElement, scene: Scene): () => void {
  const { scrollTarget, arrangement } = scene.store.view;
  let frame = 0;
  const stop = effect(() => {
    const spots = scrollTarget.value;
    if (spots.length === 0 || !scene.isLaidOut.value) return;
    const [{ path, part }] = spots;
    const lane = path.at(part ? 1 : 0);
    if (arrangement.peek().filter && lane && scene.layout.peek().indexOf(lane) === undefined) {
      // The reader asked to see it, which counts for more than a filter that leaves it out.
      arrangement.value = { ...arrangement.peek(), filter: '' };
      return;
    }
    scrollTarget.value = [];
    // The box that scrolls has the height of new rows only after they are rendered.
    frame = requestAnimationFrame(() => {
      const layout = scene.layout.peek();
      scroller.scrollTop = spots.reduceRight((scroll, spot) => {
        const index = layout.indexOfSpot(spot);
        return index === undefined
          ? scroll
          : layout.scrollToShow(index, scroll, scroller.clientHeight);
      }, scroller.scrollTop);
      scene.restingScroll.value = scroller.scrollTop;
    });
  });
  return () => {
    stop();
    cancelAnimationFrame(frame);
  };
}
