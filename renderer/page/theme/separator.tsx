import type { JSX } from 'preact';
import './separator.css';

interface SeparatorProps {
  readonly label: string;
  /** A vertical one sizes what is left of it, and a horizontal one what is below it. */
  readonly orientation: 'horizontal' | 'vertical';
  readonly size: number;
  readonly sizes: { least: number; usual: number; most: number; step: number };
  /** The size that a drag to this place asks for. */
  readonly sizeAt: (event: JSX.TargetedPointerEvent<HTMLElement>) => number;
  /** Given the size within its bounds, and the one that was asked for. */
  readonly onResize: (size: number, wanted: number) => void;
}

/** An edge that resizes by a drag or the arrow keys. A double click or Enter resets it. */
export function Separator(props: SeparatorProps): JSX.Element {
  const { label, orientation, size, sizes, sizeAt, onResize } = props;
  const { least, usual, most, step } = sizes;
  const resize = (wanted: number): void =>
    onResize(Math.min(most, Math.max(least, wanted)), wanted);
  const onKeyDown = (event: KeyboardEvent): void => {
    const [less, more] =
      orientation === 'vertical' ? ['ArrowLeft', 'ArrowRight'] : ['ArrowDown', 'ArrowUp'];
    const wanted = {
      [less]: size - step,
      [more]: size + step,
      Home: least,
      End: most,
      Enter: usual,
    }[event.key] as number | undefined;
    if (wanted === undefined) return;
    event.preventDefault();
    resize(wanted);
  };
  return (
    <div
      class="separator"
      role="separator"
      aria-label={label}
      aria-orientation={orientation}
      aria-valuemin={least}
      aria-valuemax={most}
      aria-valuenow={Math.round(size)}
      tabIndex={0}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={(event) =>
        event.currentTarget.hasPointerCapture(event.pointerId) && resize(sizeAt(event))
      }
      onDblClick={() => resize(usual)}
      onKeyDown={onKeyDown}
    />
  );
}
