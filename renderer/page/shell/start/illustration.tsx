import type { JSX } from 'preact';
import './illustration.css';

const LEFT = 72;
const WIDTH = 452;
const SLEEP = 34;
const BEAT = 5;
const LANE_HEIGHT = 14;
const LANES = { counter: 12, heartbeat: 33, lock: 54 };
const BASELINE = 124;
/** How long each beat waits for the lock. */
const WAITS = [4, 38, 10, 66, 22];

const BEATS = WAITS.map((wait, index) => {
  const waitedBefore = WAITS.slice(0, index).reduce((sum, each) => sum + each, 0);
  const start = LEFT + index * (SLEEP + BEAT) + waitedBefore;
  return { start, wait, tick: start + SLEEP + wait, drift: waitedBefore + wait };
});

function Span(props: { lane: keyof typeof LANES; x: number; width: number; fill: string }) {
  const { lane, x, width, fill } = props;
  return <rect x={x} y={LANES[lane]} width={width} height={LANE_HEIGHT} rx={2} class={fill} />;
}

/** A heartbeat that waits for a lock, drawn the way that the timeline draws one. */
export function Illustration(): JSX.Element {
  const end = WIDTH - 12;
  const driftPoints = BEATS.map(({ tick, drift }) => [tick + BEAT / 2, BASELINE - drift * 0.3]);
  return (
    <svg class="illustration" viewBox={`0 0 ${WIDTH} 136`} aria-hidden="true">
      {Object.entries({ ...LANES, drift: BASELINE - 26 }).map(([name, y]) => (
        <text key={name} x={12} y={y + 11}>
          {name}
        </text>
      ))}
      <Span lane="counter" x={LEFT} width={end - LEFT} fill="running" />
      <Span lane="heartbeat" x={LEFT} width={end - LEFT} fill="sleeping" />
      <Span lane="lock" x={LEFT} width={end - LEFT} fill="held" />
      {BEATS.map(({ start, wait, tick }) => (
        <g key={start}>
          <Span lane="heartbeat" x={start + SLEEP} width={wait} fill="blocked" />
          <Span lane="heartbeat" x={tick} width={BEAT} fill="running" />
          <Span lane="counter" x={tick} width={BEAT} fill="blocked" />
          <Span lane="lock" x={tick} width={BEAT} fill="handed-off" />
          <rect
            x={tick}
            y={BASELINE - wait * 0.3}
            width={BEAT}
            height={wait * 0.3}
            class="blocked"
          />
        </g>
      ))}
      <text
        x={BEATS[3].start + SLEEP + BEATS[3].wait / 2}
        y={LANES.heartbeat + 10.5}
        class="on-span"
      >
        blocked
      </text>
      <path d={`M${LEFT} ${BASELINE + 0.5}H${end}`} class="baseline" />
      <polyline points={`${LEFT},${BASELINE} ${driftPoints.join(' ')}`} class="drift" />
      {driftPoints.map(([x, y]) => (
        <circle key={x} cx={x} cy={y} r={2.5} class="tick" />
      ))}
    </svg>
  );
}
