import type { JSX } from 'preact';
import icon from './icon.svg';

export function Logo({ size }: { size: number }): JSX.Element {
  return <img class="logo" src={icon} width={size} height={size} alt="" draggable={false} />;
}
