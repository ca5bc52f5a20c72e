import type { JSX } from 'preact';
import { printable } from '../../../core/text/printable';
import { formatDuration } from '../../../core/text/units';
import type { Row } from '../../worker/lanes/rows';
import { identityToken } from '../../shared/colors';
import { splitName } from '../../shared/text';
import { Icon, type IconName } from '../theme/icon';
import { Swatch } from '../theme/swatch';
import { canPin, isExpanded, type LaneAction } from './arranging';
import { isPart } from './layout';
import type { CssPixels } from './time-window';

interface LaneHeaderProps {
  readonly row: Row;
  readonly height: CssPixels;
  readonly scale?: string;
  readonly hasActions: boolean;
  readonly act: (action: LaneAction) => void;
}

const LONGEST_NAME = 300;
// As in lane-headers.css.
const SERIES_LINE: CssPixels = 18;
const LATENCY_LINE: CssPixels = 15;
const LATENCY_TITLE: CssPixels = 25;

export function laneName({ name }: Row): string {
  return printable(name.slice(0, LONGEST_NAME));
}

function lostText({ kind, lostMs }: Row): string | undefined {
  return kind !== 'heading' && lostMs ? formatDuration(lostMs) : undefined;
}

/** All that a header shows beside its name, for a screen reader. */
export function laneDescription(row: Row, scale: string | undefined): string {
  const legend = (row.legend ?? []).map(({ text, value }) => `${text} ${value}`);
  const lost = lostText(row);
  return printable(
    [row.role, row.detail, scale, lost && `${lost} lost`, ...legend].filter(Boolean).join(', '),
  );
}

/**
 * What is inside the header of a row. Its name is its only text, so that it is called what it
 * reads; the rest is drawn from `data-text`. Its buttons have keys, and so take no tab stop.
 */
export function LaneHeader({ row, height, scale, hasActions, act }: LaneHeaderProps): JSX.Element {
  if (row.kind === 'series') return <SeriesHeader row={row} height={height} />;
  const name = laneName(row);
  const detail = printable(row.detail ?? '');
  const scaleText = scale && <span class="lane-figure" data-text={scale} />;
  if (isPart(row))
    return (
      <>
        <span class="lane-part ellipsis">{name}</span>
        {scaleText}
      </>
    );

  const button = (
    action: LaneAction,
    icon: IconName,
    label: string,
    pressed?: boolean,
  ): JSX.Element => (
    <button
      class="quiet"
      tabIndex={-1}
      title={label}
      aria-label={label}
      aria-pressed={pressed}
      onMouseDown={(event) => event.preventDefault()}
      onClick={(event) => (event.stopPropagation(), act(action))}
    >
      <Icon name={icon} size={13} />
    </button>
  );
  const expanded = isExpanded(row);
  const lost = lostText(row);
  return (
    <>
      <span class="lane-twisty">
        {expanded !== undefined &&
          button('expand', expanded ? 'down' : 'right', expanded ? 'Collapse' : 'Expand')}
      </span>
      {row.identity !== undefined && <Swatch token={identityToken(row.identity)} />}
      <span class="lane-title" title={detail ? `${name}\n${detail}` : name}>
        <Name name={name} />
        {detail.split(' · ').map((part) => (
          <span key={part} class="lane-detail" data-text={part} />
        ))}
      </span>
      {scaleText}
      {row.role && <span class="lane-role" data-text={row.role} />}
      {lost && !row.role && <span class="lane-figure" data-text={lost} />}
      {row.legend && (
        <div class="series-legend">
          <Legend row={row} lines={(height - LATENCY_TITLE) / LATENCY_LINE} />
        </div>
      )}
      {hasActions && (
        <span class="lane-actions">
          {row.showsOverlay !== undefined &&
            button('overlay', 'pulse', 'Jitter and drift (O)', row.showsOverlay)}
          {row.showsCalls !== undefined &&
            button('calls', 'stack', 'Call stacks (C)', row.showsCalls)}
          {canPin(row) && button('pin', 'pin', 'Pin (P)', row.pinned)}
          {button('hide', 'hide', 'Hide (X)')}
        </span>
      )}
    </>
  );
}

/** Where room is short, the part that says least is cut. */
function Name({ name }: { readonly name: string }): JSX.Element {
  const [head, end] = splitName(name);
  if (!end) return <span class="lane-name ellipsis">{name}</span>;
  return (
    <span class="lane-name in-two">
      <span class="ellipsis">{head}</span>
      <span class="ellipsis">{end}</span>
    </span>
  );
}

function SeriesHeader({ row, height }: Pick<LaneHeaderProps, 'row' | 'height'>): JSX.Element {
  return (
    <div class="series-legend">
      <p>
        <span class="lane-name ellipsis" title={laneName(row)}>
          {laneName(row)}
        </span>
      </p>
      <p>
        <span class="tick-due" />
        <span data-text="due" />
        <span class="tick-came" />
        <span data-text="came" />
      </p>
      <Legend row={row} lines={height / SERIES_LINE - 2} />
    </div>
  );
}

/** A row that was made lower shows as many whole lines as it has room for. */
function Legend({ row, lines }: { readonly row: Row; readonly lines: number }): JSX.Element {
  return (
    <>
      {row.legend?.slice(0, Math.floor(lines)).map(({ token, text, value }) => (
        <p key={text}>
          {text === 'drift' ? <span class="drift-line" /> : <Swatch token={token} />}
          <span class="ellipsis" data-text={printable(text.slice(0, LONGEST_NAME))} />
          <span class="series-value" data-text={value} />
        </p>
      ))}
    </>
  );
}
