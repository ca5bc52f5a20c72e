import type { JSX } from 'preact';

/** Strokes on a 16 by 16 grid. */
const PATHS = {
  camera: 'M2 5h3l1-2h4l1 2h3v8H2zM8 6.8a2 2 0 1 0 0 4 2 2 0 0 0 0-4',
  check: 'm3 8.5 3.2 3L13 4.5',
  close: 'm4 4 8 8m0-8-8 8',
  compare: 'M2 3h4.5v10H2zm7.5 0H14v10H9.5z',
  down: 'm4 6 4 4 4-4',
  download: 'M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10',
  external: 'M9 3h4v4m0-4L7.5 8.5M6 3H3v10h10v-3',
  file: 'M4 2h5l3 3v9H4zm5 0v3h3',
  filter: 'M2.5 4h11m-9 4h7m-5 4h3',
  fit: 'M2 3v10M14 3v10M4.5 8h7M6.5 6l-2 2 2 2m3-4 2 2-2 2',
  folder: 'M2 3.5h4l1.5 2H14V13H2z',
  follow: 'M2 8h9M8 4.5 11.5 8 8 11.5M14 3v10',
  help: 'M5.8 6a2.2 2.2 0 1 1 3.3 1.9c-.7.4-1.1.9-1.1 1.7M8 12.4v.1',
  hide: 'M2 8s2.2-4 6-4 6 4 6 4-2.2 4-6 4-6-4-6-4M3 13 13 3',
  info: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2m0 5.5V11m0-6v.1',
  left: 'm10 4-4 4 4 4',
  link: 'M6.5 5H5a3 3 0 0 0 0 6h1.5m3-6H11a3 3 0 0 1 0 6H9.5m-4-3h5',
  minus: 'M3.5 8h9',
  pause: 'M5.5 3.5v9m5-9v9',
  pin: 'M5 2.5h6m-5 0v4L4 9.5h8l-2-3v-4M8 9.5V14',
  play: 'M5 3v10l8-5z',
  plug: 'M6 2v3m4-3v3M4 5h8v2.5a4 4 0 0 1-8 0zm4 6.5V14',
  plus: 'M3.5 8h9M8 3.5v9',
  pulse: 'M1.5 9h3L6 4l3 8.5L10.5 9h4',
  record: 'M8 3.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9',
  right: 'm6 4 4 4-4 4',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9m3.3 7.8L14 14',
  stack: 'M2.5 4h11m-11 4h8m-8 4h4',
  stop: 'M4 4h8v8H4z',
  up: 'm4 10 4-4 4 4',
  warning: 'M8 2.2 14.2 13H1.8zM8 6.5V9m0 2v.1',
} as const;

export type IconName = keyof typeof PATHS;

/** Decoration only: the control around it needs a name of its own. */
export function Icon({ name, size = 14 }: { name: IconName; size?: number }): JSX.Element {
  return (
    <svg class="icon" width={size} height={size} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
