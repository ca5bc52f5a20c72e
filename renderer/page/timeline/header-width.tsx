import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Separator } from '../theme/separator';
import type { CssPixels } from './time-window';

const WIDTHS = { least: 204, usual: 244, most: 604, step: 20 };

/** Of the lanes' names. All timelines share it, so that two that are compared line up. */
export const headerWidth = signal<CssPixels>(WIDTHS.usual);

export function HeaderEdge(): JSX.Element {
  return (
    <Separator
      label="Width of the lane names"
      orientation="vertical"
      size={headerWidth.value}
      sizes={WIDTHS}
      sizeAt={({ currentTarget, clientX }) =>
        clientX - (currentTarget.parentElement as Element).getBoundingClientRect().left
      }
      onResize={(width) => (headerWidth.value = Math.round(width))}
    />
  );
}
