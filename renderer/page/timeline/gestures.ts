/** The pointer, the wheel and fingers on the canvas. */
import { RULER_HEIGHT } from './layout';
import type { Point, Scene } from './scene';

/** A press that moves less than this is a click. */
const SLOP = 4;
const ZOOM_PER_WHEEL_PIXEL = 0.004;
/** A pinch on a touchpad comes as a wheel with Ctrl, in far smaller steps than a wheel's notches. */
const ZOOM_PER_PINCH_PIXEL = 0.012;
const LINE_HEIGHT = 16;

interface Drag {
  readonly kind: 'pan' | 'range' | 'box';
  readonly from: Point;
  readonly fromTime: number;
  moved: boolean;
}

export function listenForGestures(
  canvas: HTMLElement,
  scroller: HTMLElement,
  scene: Scene,
): () => void {
  const { view } = scene.store;
  const pressed = new Map<number, Point>();
  let drag: Drag | undefined;
  const stop = new AbortController();
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    handle: (event: HTMLElementEventMap[Name]) => void,
  ): void => canvas.addEventListener(name, handle, { signal: stop.signal, passive: false });
  const pointOf = ({ clientX, clientY }: MouseEvent): Point => {
    const { left, top } = canvas.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  const width = (): number => scene.size.peek().width;

  on('pointerdown', (event) => {
    if (event.button > 1) return;
    const from = pointOf(event);
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, from);
    const isRange = event.shiftKey || from.y < RULER_HEIGHT;
    const kind = isRange ? 'range' : scene.boxBetween(from, from) ? 'box' : 'pan';
    drag = { kind, from, fromTime: scene.timeAt(from.x), moved: pressed.size > 1 };
  });

  on('pointermove', (event) => {
    const point = pointOf(event);
    const last = pressed.get(event.pointerId);
    if (!drag || !last) {
      scene.pointer.value = point;
      return;
    }
    drag.moved ||= Math.hypot(point.x - drag.from.x, point.y - drag.from.y) > SLOP;
    if (!drag.moved) return;
    scene.pointer.value = undefined;
    pressed.set(event.pointerId, point);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const spread = (finger: Point): number => Math.max(Math.abs(finger.x - other.x), SLOP);
      view.zoom(spread(point) / spread(last), other.x / width());
    } else if (drag.kind === 'box') {
      view.selectRequests(scene.boxBetween(drag.from, point));
    } else if (drag.kind === 'range') {
      const time = scene.timeAt(Math.min(Math.max(point.x, 0), width()));
      view.selectRange({
        start: Math.min(time, drag.fromTime),
        end: Math.max(time, drag.fromTime),
      });
    } else {
      if (point.x !== last.x) view.pan((last.x - point.x) / width());
      scroller.scrollTop += last.y - point.y;
    }
  });

  const release = (event: PointerEvent): void => {
    pressed.delete(event.pointerId);
    if (drag && !drag.moved && event.type === 'pointerup') void click(scene, pointOf(event));
    if (pressed.size === 0) drag = undefined;
  };
  on('pointerup', release);
  on('pointercancel', release);
  on('pointerleave', () => (scene.pointer.value = undefined));
  on('dblclick', async (event) => {
    const found = await scene.pick(pointOf(event));
    if (found) await view.reveal(found.subject, { fit: true });
  });

  on('wheel', (event) => {
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_HEIGHT;
    const [across, down] = [event.deltaX * unit, event.deltaY * unit];
    const { x, y } = pointOf(event);
    const isHeld = event.ctrlKey || event.metaKey;
    if (!isHeld && (event.shiftKey || Math.abs(across) > Math.abs(down))) {
      view.pan((across || down) / width());
    } else if (isHeld || y < RULER_HEIGHT || scroller.scrollHeight <= scroller.clientHeight) {
      view.zoom(wheelZoom(down, isHeld), x / width());
    } else return;
    event.preventDefault();
  });
  return () => stop.abort();
}

export function wheelZoom(pixels: number, isHeld: boolean): number {
  const isPinch = isHeld && Math.abs(pixels) < 40;
  return Math.exp(-pixels * (isPinch ? ZOOM_PER_PINCH_PIXEL : ZOOM_PER_WHEEL_PIXEL));
}

async function click(scene: Scene, point: Point): Promise<void> {
  const { store } = scene;
  const layout = scene.layout.peek();
  const index = layout.indexAt(point.y, scene.scroll.peek());
  if (index !== undefined) store.view.focusedLane.value = layout.rows[index].id;
  const subject = (await scene.pick(point))?.subject;
  store.view.select(subject);
  if (subject?.kind !== 'tick' || subject.cause === undefined) return;

  // A part of a jitter bar leads to whoever caused it.
  const culprits = (await store.ask('relations', subject))?.culprits ?? [];
  if (culprits.length === 0) return;
  const start = Math.min(...culprits.map((spot) => spot.start));
  const end = Math.max(...culprits.map((spot) => spot.end));
  store.view.revealSpots(
    culprits
      .slice(0, 2)
      .reverse()
      .map((spot) => ({ ...spot, start, end })),
  );
}
