import type { JSX } from 'preact';
import { formatDuration, formatNumber } from '../../../../core/text/units';
import { cssColor } from '../../../shared/colors';
import type { CellValue, ColumnHeading } from '../../../worker/tables/paging';
import { formatShare, shown, shownSite } from '../../../shared/text';
import { ShareBar } from '../shares';

interface CellProps {
  readonly column: ColumnHeading;
  readonly value: CellValue;
}

export function Cell({ column: { kind, token, most }, value }: CellProps): JSX.Element {
  if (typeof value === 'object') {
    const words = value.map(({ text, ms }) => `${formatDuration(ms)} ${shown(text)}`).join('\n');
    return (
      <div class="bar-cell" role="gridcell" title={words} aria-label={words}>
        <ShareBar shares={value} />
      </div>
    );
  }
  if (typeof value === 'string' && kind === 'site') {
    // Where room is short, the file's name gives way and the line stays.
    const [file, line] = shownSite(value).split(/(:\d+)$/);
    return (
      <div class="site-cell muted" role="gridcell" title={shown(value)}>
        <span class="ellipsis">{file}</span>
        {line}
      </div>
    );
  }
  if (typeof value === 'string') {
    return (
      <div class="ellipsis" role="gridcell" title={shown(value)}>
        {shown(value)}
      </div>
    );
  }
  if (Number.isNaN(value)) {
    return (
      <div class="number muted" role="gridcell" title="Not observed">
        –
      </div>
    );
  }
  const format = kind === 'count' ? formatNumber : kind === 'share' ? formatShare : formatDuration;
  return (
    <div class={`number ${value === 0 ? 'muted' : ''}`} role="gridcell">
      {format(value)}
      {token && value > 0 && (
        <span
          class="cell-bar"
          style={{ scale: `${value / most} 1`, background: cssColor(token) }}
        />
      )}
    </div>
  );
}
