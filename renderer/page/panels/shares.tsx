import { sum } from 'd3-array';
import type { JSX } from 'preact';
import { formatDuration } from '../../../core/text/units';
import { cssColor } from '../../shared/colors';
import { Swatch } from '../theme/swatch';
import type { Place, Share } from '../../worker/panels/places';
import { pressNeighbor } from './roving';
import { formatShare, shown } from '../../shared/text';

interface SharesProps {
  readonly shares: readonly Share[];
  /** The place that the reader is at, if it is one of these. */
  readonly current?: Place;
  readonly onVisit?: (place: Place) => void;
}

/** Decoration for a list that says the same. `width` is a share of the room that it has. */
export function ShareBar({
  shares,
  width = 1,
}: SharesProps & { readonly width?: number }): JSX.Element {
  const total = sum(shares, ({ ms }) => Math.abs(ms));
  return (
    <span class="share-bar" style={{ width: `${width * 100}%` }} aria-hidden="true">
      {shares.map(({ ms, token }, at) => (
        <span
          key={at}
          style={{ width: `${(100 * Math.abs(ms)) / total}%`, background: cssColor(token) }}
        />
      ))}
    </span>
  );
}

/** Some time as a bar, and as a list in which each part leads to its place. */
export function Shares({ shares, current, onVisit }: SharesProps): JSX.Element {
  const total = sum(shares, ({ ms }) => Math.abs(ms));
  return (
    <>
      <ShareBar shares={shares} />
      <ul class="shares" onKeyDown={pressNeighbor}>
        {shares.map(({ text, ms, token, place }, at) => {
          const cells = (
            <>
              <Swatch token={token} />
              <span class="share-text">{shown(text)}</span> <span>{formatDuration(ms)}</span>{' '}
              <span class="share-part muted">{formatShare(Math.abs(ms) / total || 0)}</span>
            </>
          );
          return (
            <li key={at}>
              {place && onVisit ? (
                <button
                  class="list-row"
                  aria-current={place === current}
                  onClick={() => onVisit(place)}
                >
                  {cells}
                </button>
              ) : (
                <div class="list-row">{cells}</div>
              )}
            </li>
          );
        })}
      </ul>
    </>
  );
}
