import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Measure } from '../../../core/analysis/compare/noise';
import { formatDuration, formatNumber } from '../../../core/text/units';
import { formatSigned, shown } from '../../shared/text';
import { cssColor } from '../../shared/colors';
import { SIDE_TOKENS, SIDES } from './sides';

export interface MeasureRow {
  readonly label: string;
  readonly detail?: string;
  readonly measure: Measure;
}

interface MeasuresProps {
  readonly rows: readonly MeasureRow[];
  /** What it means that one side has no figure. */
  readonly lacking: string;
}

const FIRST_ROWS = 10;

function Change({
  measure: { before, after, change },
}: {
  readonly measure: Measure;
}): JSX.Element {
  if (change === 'unknown' || before === null || after === null) return <td />;
  if (change === 'same') return <td class="muted">{before === after ? 'same' : 'within noise'}</td>;
  return <td class={`change ${change}`}>{formatSigned(after - before)}</td>;
}

export function Measures({ rows, lacking }: MeasuresProps): JSX.Element {
  return (
    <table class="measures">
      <thead>
        <tr>
          <td />
          <td />
          <th scope="col">Before</th>
          <th scope="col">After</th>
          <th scope="col">Change</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(({ label, detail, measure }, at) => {
          const most = Math.max(...SIDES.map((side) => Math.abs(measure[side] ?? 0))) || 1;
          return (
            <tr key={at}>
              <th scope="row" title={shown(label)}>
                <div>
                  <span class="ellipsis">{shown(label)}</span>{' '}
                  {detail && <span class="muted">{detail}</span>}
                </div>
              </th>
              <td class="measure-bars">
                {SIDES.map((side) => (
                  <div
                    key={side}
                    style={{
                      width: `${(100 * Math.abs(measure[side] ?? 0)) / most}%`,
                      background: cssColor(SIDE_TOKENS[side]),
                    }}
                  />
                ))}
              </td>
              {SIDES.map((side) => {
                const ms = measure[side];
                return (
                  <td key={side} class={ms === null ? 'muted' : ''}>
                    {ms === null ? lacking : formatDuration(ms)}
                  </td>
                );
              })}
              <Change measure={measure} />
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

export function MeasureTable({
  title,
  rows,
  lacking,
}: MeasuresProps & { readonly title: string }): JSX.Element | null {
  const [count, setCount] = useState(FIRST_ROWS);
  if (rows.length === 0) return null;
  return (
    <section class="compare-card" aria-label={title}>
      <h2>{title}</h2>
      <Measures rows={rows.slice(0, count)} lacking={lacking} />
      {rows.length > count && (
        <button class="link" onClick={() => setCount(5 * count)}>
          Show more of the {formatNumber(rows.length)} rows
        </button>
      )}
    </section>
  );
}
