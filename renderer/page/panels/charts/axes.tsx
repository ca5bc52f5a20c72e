import type { JSX } from 'preact';
import { type DurationAxis, type Scale, tickLabel, ticksOf } from '../../../shared/duration-scale';
import './charts.css';

/** The room below a plot for the labels of its axis. */
export const AXIS_HEIGHT = 17;
const LABEL_WIDTH = 46;

interface AxisProps {
  readonly axis: DurationAxis;
  readonly scale: Scale;
}

/** Labels along the bottom, each with a line up through the plot. */
export function BottomAxis({
  axis,
  scale,
  top,
  width,
}: AxisProps & { readonly top: number; readonly width: number }): JSX.Element {
  const [left, right] = scale.range();
  const anchorAt = (x: number): string =>
    x < LABEL_WIDTH / 2 ? 'start' : x > width - LABEL_WIDTH / 2 ? 'end' : 'middle';
  return (
    <g class="axis">
      {ticksOf(axis, scale, LABEL_WIDTH * 1.5).map((ms) => (
        <g key={ms} transform={`translate(${Math.round(scale(ms)) + 0.5} 0)`}>
          <line y2={top + 3} />
          <text y={top + AXIS_HEIGHT - 3} text-anchor={anchorAt(scale(ms))}>
            {tickLabel(ms)}
          </text>
        </g>
      ))}
      <line class="baseline" x1={left} x2={right} y1={top + 0.5} y2={top + 0.5} />
    </g>
  );
}

/** Labels to the left of `left`, each with a line across the plot. */
export function LeftAxis({
  axis,
  scale,
  left,
  width,
}: AxisProps & { readonly left: number; readonly width: number }): JSX.Element {
  return (
    <g class="axis">
      {ticksOf(axis, scale, 22).map((ms) => (
        <g key={ms} transform={`translate(0 ${Math.round(scale(ms)) + 0.5})`}>
          <line class={ms === 0 ? 'baseline' : ''} x1={left} x2={width} />
          <text x={left - 5} dy="0.32em" text-anchor="end">
            {tickLabel(ms)}
          </text>
        </g>
      ))}
    </g>
  );
}
