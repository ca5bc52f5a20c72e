import { effect, type Signal } from '@preact/signals';
import type { RefObject } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { Size } from './surface';

/** Paints in the next frame, and again whenever a signal that `paint` read has changed. */
export function paintOnChange(paint: () => void): () => void {
  let stop = (): void => {};
  let frame = 0;
  const paintAndWatch = (): void => {
    let hasPainted = false;
    stop();
    stop = effect(() => {
      // The second run reads nothing, so there is no third before the frame.
      if (hasPainted) frame = requestAnimationFrame(paintAndWatch);
      else paint();
      hasPainted = true;
    });
  };
  paintAndWatch();
  return () => {
    stop();
    cancelAnimationFrame(frame);
  };
}

/** Keeps a signal at the inner size of an element, less `inset` of its width. */
export function useSize(element: RefObject<HTMLElement>, size: Signal<Size>, inset = 0): void {
  useLayoutEffect(() => {
    const measured = element.current as HTMLElement;
    const measure = (): void => {
      const [width, height] = [Math.max(0, measured.clientWidth - inset), measured.clientHeight];
      if (width !== size.peek().width || height !== size.peek().height)
        size.value = { width, height };
    };
    const observer = new ResizeObserver(measure);
    observer.observe(measured);
    measure();
    return () => observer.disconnect();
  }, [size, inset]);
}
