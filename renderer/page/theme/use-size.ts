import type { Signal } from '@preact/signals';
import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** The inner size of the element that gets the ref, which must be there from the first render. */
export function useSize<Element extends HTMLElement>(): [RefObject<Element>, Size] {
  const ref = useRef<Element>(null);
  const [size, setSize] = useState<Size>({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const element = ref.current as Element;
    const measure = (): void =>
      setSize({ width: element.clientWidth, height: element.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, []);
  return [ref, size];
}

/** Keeps a signal at the inner size of an element, less `inset` of its width. */
export function useSizeSignal(
  element: RefObject<HTMLElement>,
  size: Signal<Size>,
  inset = 0,
): void {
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
