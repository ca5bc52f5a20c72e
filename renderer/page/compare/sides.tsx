import type { JSX } from 'preact';
import type { Subject } from '../../shared/subject';
import type { ColorToken } from '../../shared/colors';
import { Swatch } from '../theme/swatch';

export const SIDES = ['before', 'after'] as const;

export type Side = (typeof SIDES)[number];

export type Both<T> = Readonly<Record<Side, T>>;

/** Opens one of the two traces on a subject. */
export type ShowSubject = (side: Side, subject: Subject) => void;

/** Grey against a colour, which any eye can tell apart. */
export const SIDE_TOKENS: Both<ColorToken> = { before: '--cause-timer', after: '--accent' };

export function SideName({ side }: { readonly side: Side }): JSX.Element {
  return (
    <span class="side-name">
      <Swatch token={SIDE_TOKENS[side]} /> {side === 'before' ? 'Before' : 'After'}
    </span>
  );
}
