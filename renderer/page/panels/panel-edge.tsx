import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import { Separator } from '../theme/separator';
import type { PanelProps } from './panel-state';

const PERCENTS = { least: 15, usual: 35, most: 75, step: 5 };

/** The panels' part of the trace view's height. It stays as it is from one trace to the next. */
export const panelPercent = signal(PERCENTS.usual);

export function PanelEdge({ panels }: PanelProps): JSX.Element {
  return (
    <Separator
      label="Height of the panels"
      orientation="horizontal"
      size={panelPercent.value}
      sizes={PERCENTS}
      sizeAt={({ currentTarget, clientY }) => {
        const whole = (currentTarget.closest('.trace-view') as Element).getBoundingClientRect();
        return (100 * (whole.bottom - clientY)) / whole.height;
      }}
      onResize={(percent, wanted) => {
        panels.isOpen.value = wanted >= PERCENTS.least / 2;
        panelPercent.value = percent;
      }}
    />
  );
}
