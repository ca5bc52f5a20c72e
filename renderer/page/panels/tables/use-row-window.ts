import type { RefObject } from 'preact';
import { useState } from 'preact/hooks';
import { useSize } from '../../theme/use-size';

export const ROW_HEIGHT = 24;
/** Browsers lay out nothing much longer, so beyond it a pixel of scrolling passes several rows. */
const LONGEST_SCROLL = 8_000_000;

/** Which of a table's rows are in sight. They stand still in the scroller, and their text changes. */
export interface RowWindow {
  readonly scroller: RefObject<HTMLDivElement>;
  readonly first: number;
  /** How many fit whole, below the headings. */
  readonly count: number;
  /** In pixels: of what is in sight, and of what can be scrolled through. */
  readonly height: number;
  readonly length: number;
  readonly onScroll: () => void;
  /** Scrolls as little as it takes to bring a row into sight. */
  readonly show: (position: number) => void;
}

export function useRowWindow(total: number): RowWindow {
  const [scroller, { height }] = useSize<HTMLDivElement>();
  const [scrolled, setScrolled] = useState(0);
  const count = Math.max(1, Math.floor(height / ROW_HEIGHT) - 1);
  const last = Math.max(0, total - count);
  const pitch = Math.min(ROW_HEIGHT, LONGEST_SCROLL / last);
  const first = Math.min(last, Math.round(scrolled / pitch));
  return {
    scroller,
    first,
    count,
    height,
    length: height + Math.ceil(last * pitch),
    onScroll: () => setScrolled(scroller.current?.scrollTop ?? 0),
    show(position) {
      const wanted = Math.min(position, Math.max(first, position - count + 1));
      if (wanted === first || !scroller.current) return;
      scroller.current.scrollTop = wanted * pitch;
      setScrolled(wanted * pitch);
    },
  };
}
