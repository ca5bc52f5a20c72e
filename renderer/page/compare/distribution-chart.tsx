import type { JSX } from 'preact';
import { type Distribution, quantileOf } from '../../../core/analysis/compare/series-digest';
import { formatDuration } from '../../../core/text/units';
import { AXIS_HEIGHT, BottomAxis } from '../panels/charts/axes';
import { durationAxis, durationScale } from '../../shared/duration-scale';
import { cssColor } from '../../shared/colors';
import { useSize } from '../theme/use-size';
import { type Side, SIDE_TOKENS } from './sides';

const MARGIN = 5;
const BOX_HEIGHT = 22;
/** Spreads the dots evenly over the height of their strip, so that equal values stay apart. */
const GOLDEN_RATIO = 0.618034;

/** A strip for each side, on one axis: a dot for each tick or percentile, in a box of the middle half. */
export function DistributionChart({
  rows,
}: {
  readonly rows: readonly (readonly [Side, Distribution])[];
}): JSX.Element {
  const [box, { width, height }] = useSize<HTMLDivElement>();
  const axis = durationAxis(...rows.map(([, { quantiles }]) => quantiles));
  const x = durationScale(axis, [MARGIN, width - MARGIN]);
  const bottom = height - AXIS_HEIGHT;
  const summary = rows.map(
    ([side, each]) =>
      `${side}, median ${formatDuration(quantileOf(each, 0.5))} and at worst ${formatDuration(quantileOf(each, 1))}`,
  );
  return (
    <div class="chart-pane">
      <h3 class="pane-title">
        Jitter of the ticks {axis.linearWithin && <span>logarithmic</span>}
      </h3>
      <div ref={box} class="chart">
        <svg
          width={width}
          height={height}
          role="img"
          aria-label={`Distribution of jitter: ${summary.join('; ')}`}
        >
          <BottomAxis axis={axis} scale={x} top={bottom} width={width} />
          {rows.map(([side, distribution], row) => {
            const [low, median, high] = [0.25, 0.5, 0.75].map((share) =>
              quantileOf(distribution, share),
            );
            const top = ((row + 0.5) * bottom) / rows.length - BOX_HEIGHT / 2 + 5;
            const isLeft = x(median) < width / 2;
            return (
              <g
                key={side}
                class="strip"
                style={{ color: cssColor(SIDE_TOKENS[side]) }}
                transform={`translate(0 ${top})`}
              >
                <rect x={x(low)} width={Math.max(0, x(high) - x(low))} height={BOX_HEIGHT} rx={2} />
                {distribution.quantiles.map((ms, at) => (
                  <circle
                    key={at}
                    cx={x(ms)}
                    cy={4 + ((0.5 + at * GOLDEN_RATIO) % 1) * (BOX_HEIGHT - 8)}
                    r={2.5}
                  />
                ))}
                <line x1={x(median)} x2={x(median)} y1={-2} y2={BOX_HEIGHT + 2} />
                <text
                  x={x(median) + (isLeft ? -2 : 2)}
                  y={-6}
                  text-anchor={isLeft ? 'start' : 'end'}
                >
                  {side}: median {formatDuration(median)}
                </text>
              </g>
            );
          })}
        </svg>
      </div>
    </div>
  );
}
