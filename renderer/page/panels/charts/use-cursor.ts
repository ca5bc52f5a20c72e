import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { movedBy } from '../roving';

interface Cursor {
  /** The point under the pointer, or else the one that the keyboard is on. */
  readonly at: number | undefined;
  readonly hover: (at: number | undefined) => void;
  readonly choose: (at: number) => void;
  /** For the chart's box, which they make one stop for Tab. */
  readonly attributes: JSX.HTMLAttributes<HTMLDivElement>;
}

/** Lets the pointer, the keys and a screen reader go through the points of a chart. */
export function useCursor(
  label: string,
  count: number,
  describe: (at: number) => string,
  onChoose: ((at: number) => void) | undefined,
): Cursor {
  const [hovered, hover] = useState<number>();
  const [chosen, setChosen] = useState(0);
  const [hasFocus, setFocus] = useState(false);
  const choose = (at: number): void => {
    setChosen(at);
    onChoose?.(at);
  };
  if (!onChoose || count === 0) return { at: undefined, hover, choose, attributes: {} };

  // A live series may have fewer points than it had.
  const current = Math.min(chosen, count - 1);
  const onKeyDown = (event: KeyboardEvent): void => {
    const next =
      event.key === 'Enter'
        ? current
        : movedBy(event, current, count, { isAcross: true, page: Math.ceil(count / 10) });
    if (next === undefined) return;
    hover(undefined);
    choose(next);
  };
  const pointed = hovered !== undefined && hovered < count ? hovered : undefined;
  return {
    at: pointed ?? (hasFocus ? current : undefined),
    hover,
    choose,
    attributes: {
      role: 'slider',
      tabIndex: 0,
      'aria-label': label,
      'aria-valuemin': 1,
      'aria-valuemax': count,
      'aria-valuenow': current + 1,
      'aria-valuetext': describe(current),
      onFocus: () => setFocus(true),
      onBlur: () => setFocus(false),
      onKeyDown,
    },
  };
}
