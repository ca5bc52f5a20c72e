import { signal } from '@preact/signals';
import type { JSX } from 'preact';
import type { PanelProps } from './panel-state';

const [LEAST, USUAL, MOST] = [0.15, 0.35, 0.75];
const KEY_STEP = 0.05;

/** The panels' share of the trace view's height. It stays as it is from one trace to the next. */
export const panelShare = signal(USUAL);

export function Splitter({ panels }: PanelProps): JSX.Element {
  const resize = (share: number): void => {
    panels.isOpen.value = share >= LEAST / 2;
    panelShare.value = Math.min(MOST, Math.max(LEAST, share));
  };
  const drag = ({
    currentTarget,
    pointerId,
    clientY,
  }: JSX.TargetedPointerEvent<HTMLElement>): void => {
    const whole = currentTarget.closest('.panels')?.parentElement?.getBoundingClientRect();
    if (whole && currentTarget.hasPointerCapture(pointerId))
      resize((whole.bottom - clientY) / whole.height);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const share = panelShare.peek();
    const wanted = {
      ArrowUp: share + KEY_STEP,
      ArrowDown: share - KEY_STEP,
      Home: LEAST,
      End: MOST,
    }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    resize(wanted);
  };
  return (
    <div
      class="splitter"
      role="separator"
      aria-label="Height of the panels"
      aria-valuemin={LEAST * 100}
      aria-valuemax={MOST * 100}
      aria-valuenow={Math.round(panelShare.value * 100)}
      tabIndex={0}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={drag}
      onDblClick={() => resize(USUAL)}
      onKeyDown={onKeyDown}
    />
  );
}
