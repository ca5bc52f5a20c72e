import { extent, least } from 'd3-array';
import { scaleLinear } from 'd3-scale';
import { area, line } from 'd3-shape';
import type { JSX } from 'preact';
import type { Milliseconds } from '../../../../core/model/model';
import { formatDuration } from '../../../../core/text/units';
import { type ColorToken, cssColor } from '../../../shared/colors';
import { useSize } from '../../theme/use-size';
import { AXIS_HEIGHT, BottomAxis, LeftAxis } from './axes';
import { useCursor } from './use-cursor';

type Point = readonly [time: Milliseconds, drift: Milliseconds];

export interface Curve {
  readonly points: readonly Point[];
  readonly token: ColorToken;
  readonly isDashed?: boolean;
}

interface DriftChartProps {
  readonly label: string;
  readonly curves: readonly Curve[];
  /** Given which point of the first curve was chosen. */
  readonly onPoint?: (at: number) => void;
}

const [LEFT, TOP, RIGHT] = [50, 7, 5];
const MOST_DOTS = 40;

export function DriftChart({ label, curves, onPoint }: DriftChartProps): JSX.Element {
  const [box, { width, height }] = useSize<HTMLDivElement>();
  const all = curves.flatMap(({ points }) => points);
  const [from = 0, to = 1] = extent(all, ([time]) => time);
  const [low = 0, high = 0] = extent([0, ...all.map(([, drift]) => drift)]);
  const bottom = height - AXIS_HEIGHT;
  const x = scaleLinear([from, to], [LEFT, width - RIGHT]);
  const y = scaleLinear([low, high > low ? high : 1], [bottom, TOP]).nice(4);
  // A tick that came a little early must not cost a whole step of the axis.
  const highest = y.domain()[1];
  y.domain([low, highest]);
  const toLine = line<Point>(
    ([time]) => x(time),
    ([, drift]) => y(drift),
  );
  const toArea = area<Point>(
    ([time]) => x(time),
    y(0),
    ([, drift]) => y(drift),
  );

  const { points } = curves[0];
  const nearest = ({ offsetX }: MouseEvent): number =>
    least(points.keys(), (at) => Math.abs(x(points[at][0]) - offsetX)) ?? 0;
  const describe = (at: number): string =>
    `${formatDuration(points[at][1])} at ${formatDuration(points[at][0])}`;
  const cursor = useCursor(label, points.length, describe, onPoint);
  const pointed = cursor.at === undefined ? undefined : points[cursor.at];
  return (
    <div ref={box} class={`chart ${onPoint ? 'pointable' : ''}`} {...cursor.attributes}>
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={label}
        onPointerMove={(event) => onPoint && cursor.hover(nearest(event))}
        onPointerLeave={() => cursor.hover(undefined)}
        onClick={(event) => cursor.choose(nearest(event))}
      >
        <BottomAxis axis={{ from, to }} scale={x} top={bottom} width={width} />
        <LeftAxis axis={{ from: low, to: highest }} scale={y} left={LEFT} width={width - RIGHT} />
        {curves.map(({ points, token, isDashed }) => (
          <g key={token} style={{ color: cssColor(token) }}>
            <path class="curve-area" d={toArea(points) ?? ''} />
            <path
              class="curve"
              stroke-dasharray={isDashed ? '5 3' : undefined}
              d={toLine(points) ?? ''}
            />
            {points.length <= MOST_DOTS &&
              points.map(([time, drift]) => (
                <circle key={time} cx={x(time)} cy={y(drift)} r={2.2} />
              ))}
          </g>
        ))}
        {pointed && <circle class="pointed" cx={x(pointed[0])} cy={y(pointed[1])} r={4.5} />}
      </svg>
      {cursor.at !== undefined && <p class="chart-readout">{describe(cursor.at)}</p>}
    </div>
  );
}
