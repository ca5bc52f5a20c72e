import { ticks, tickStep } from 'd3-array';
import { lengthOf, type Stretch } from '../../../core/analysis/queries';
import type { Milliseconds } from '../../../core/model/model';
import { formatDuration } from '../../../core/text/units';
import type { ColorToken } from '../../shared/colors';
import { RULER_HEIGHT } from './layout';
import type { Surface } from './surface';
import { TextRoom } from './text-room';

const TICK_SPACING = 110;
const UNITS = [
  ['s', 1000],
  ['ms', 1],
  ['µs', 1e-3],
  ['ns', 1e-6],
] as const;
const CLOCK_STEPS = [10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600].map(
  (seconds) => seconds * 1000,
);

export interface RulerTick {
  readonly time: Milliseconds;
  readonly text: string;
}

/** Round times, each with as many digits as it takes to tell it from the next. */
export function rulerTicks({ start, end }: Stretch, width: number): RulerTick[] {
  const count = Math.max(2, width / TICK_SPACING);
  let step = tickStep(start, end, count);
  if (step >= CLOCK_STEPS[0] && end > 120_000) {
    step = CLOCK_STEPS.find((clockStep) => clockStep >= step) ?? Math.ceil(step / 3.6e6) * 3.6e6;
    const first = Math.ceil(start / step);
    return Array.from({ length: Math.floor(end / step) - first + 1 }, (_, at) => {
      const time = (first + at) * step;
      return { time, text: clockText(time) };
    });
  }
  const [unit, size] = UNITS.find(([, size]) => end >= size) ?? UNITS[3];
  const digits = Math.max(0, Math.ceil(-Math.log10(step / size) - 1e-9));
  return ticks(start, end, count).map((time) => {
    const grouped = (time / size).toFixed(digits).replace(/(?<=\.(?:\d{3})+)(?=\d)/g, '\u202f');
    return { time, text: time === 0 ? '0' : `${grouped} ${unit}` };
  });
}

function clockText(time: Milliseconds): string {
  const seconds = Math.round(time / 1000);
  const parts = [
    [Math.floor(seconds / 3600), 'h'],
    [Math.floor(seconds / 60) % 60, 'min'],
    [seconds % 60, 's'],
  ];
  return (
    parts
      .filter(([amount]) => amount !== 0)
      .map((part) => part.join(' '))
      .join(' ') || '0'
  );
}

/** A stretch that is named on the ruler. */
export interface Bracket extends Stretch {
  readonly token: ColorToken;
  readonly name?: string;
}

export function paintRuler(
  surface: Surface,
  marks: readonly RulerTick[],
  brackets: readonly Bracket[],
): void {
  surface.use('--surface');
  surface.fill(0, 0, surface.width, RULER_HEIGHT);
  surface.use('--border');
  surface.fill(0, RULER_HEIGHT - 1, surface.width, 1);

  const taken = new TextRoom();
  surface.setFont(10.5, 600);
  for (const bracket of brackets) {
    const [left, right] = [surface.x(bracket.start), surface.x(bracket.end)];
    if (right < 0 || left > surface.width) continue;
    surface.use(bracket.token);
    surface.fill(left, RULER_HEIGHT - 3, Math.max(right - left, 2), 3);
    const length = lengthOf(bracket) > 0 ? formatDuration(lengthOf(bracket)) : undefined;
    const text = [bracket.name, length].filter(Boolean).join(' · ');
    const width = surface.measure(text) + 12;
    const middle = (Math.max(left, 0) + Math.min(right, surface.width)) / 2;
    const x = Math.min(Math.max(middle - width / 2, 0), surface.width - width);
    if (!taken.claim(x, x + width)) continue;
    surface.context.beginPath();
    surface.context.roundRect(surface.snap(x), 5, width, RULER_HEIGHT - 7, [4, 4, 0, 0]);
    surface.context.fill();
    surface.use('--surface');
    surface.text(text, x + 6, 14);
  }

  surface.setFont(10.5);
  for (const { time, text } of marks) {
    const x = surface.x(time);
    const right = x + 5 + surface.measure(text);
    if (!taken.claim(x, right)) continue;
    surface.use('--border-strong');
    surface.fill(x, 8, 0, RULER_HEIGHT - 12);
    surface.use('--text-muted');
    if (right < surface.width) surface.text(text, x + 5, 14);
  }
}
