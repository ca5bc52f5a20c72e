import { max } from 'd3-array';
import type { JSX } from 'preact';
import { formatCount, formatDuration } from '../../../../core/text/units';
import { useSize } from '../../theme/use-size';
import { AXIS_HEIGHT, BottomAxis } from '../charts/axes';
import { durationScale } from '../../../shared/duration-scale';
import type { TickRow } from '../../../shared/rows';
import { useCursor } from '../charts/use-cursor';
import type { Bin, SeriesReport } from '../../../worker/panels/series';

interface HistogramProps {
  readonly series: SeriesReport;
  readonly onTick: (tick: TickRow) => void;
}

const TOP = 14;
/** The least height of a bar, so that one late tick among thousands can still be seen. */
const LEAST_HEIGHT = 3;

function describeBin({ count, from, to }: Bin): string {
  return `${formatCount(count, 'tick')} from ${formatDuration(from)} to ${formatDuration(to)}`;
}

export function Histogram({ series: { axis, bins }, onTick }: HistogramProps): JSX.Element {
  const [box, { width, height }] = useSize<HTMLDivElement>();
  const x = durationScale(axis, [1, width - 1]);
  const bottom = Math.max(TOP, height - AXIS_HEIGHT);
  const filled = bins.filter(({ count }) => count > 0);
  const most = max(filled, ({ count }) => count) ?? 1;
  const tallest = filled.find(({ count }) => count === most);
  const isLeft = tallest && x(tallest.from) < width / 2;
  const cursor = useCursor(
    'Histogram of jitter',
    filled.length,
    (at) => describeBin(filled[at]),
    (at) => onTick(filled[at].tick),
  );
  const pointed = cursor.at === undefined ? undefined : filled[cursor.at];
  return (
    <div ref={box} class="chart" {...cursor.attributes}>
      <svg
        width={width}
        height={height}
        role="img"
        aria-label={`Histogram of jitter: ${filled.map(describeBin).join('; ')}`}
      >
        <BottomAxis axis={axis} scale={x} top={bottom} width={width} />
        {filled.map((bin, at) => {
          const tall = Math.max(LEAST_HEIGHT, ((bottom - TOP) * bin.count) / most);
          const place = { x: x(bin.from), width: Math.max(1, x(bin.to) - x(bin.from) - 1) };
          return (
            <g
              key={bin.from}
              class={`bin ${bin === pointed ? 'current' : ''}`}
              onPointerEnter={() => cursor.hover(at)}
              onPointerLeave={() => cursor.hover(undefined)}
              onClick={() => cursor.choose(at)}
            >
              <rect {...place} height={bottom} />
              <rect {...place} y={bottom - tall} height={tall} rx={1} />
            </g>
          );
        })}
        {tallest && !pointed && (
          <text
            x={x(isLeft ? tallest.from : tallest.to)}
            y={TOP - 4}
            text-anchor={isLeft ? 'start' : 'end'}
          >
            {formatCount(most, 'tick')}
          </text>
        )}
      </svg>
      {pointed && <p class="chart-readout">{describeBin(pointed)}</p>}
    </div>
  );
}
