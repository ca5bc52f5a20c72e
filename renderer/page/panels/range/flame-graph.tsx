import type { JSX } from 'preact';
import { useEffect, useId, useMemo, useState } from 'preact/hooks';
import { formatDuration } from '../../../../core/text/units';
import type { Store } from '../../store/store';
import { useQuery } from '../../store/use-query';
import { cssColor } from '../../../shared/colors';
import { useSize } from '../../theme/use-size';
import { OpenInEditor, shortSite } from '../details/code-pane';
import { Empty } from '../pane';
import type { FlameKind, FlameRequest } from '../../../worker/panels/flame';
import type { FlameCell } from '../../../worker/panels/flame-tree';
import { formatShare, shown } from '../../../shared/text';

interface FlameGraphProps {
  readonly store: Store;
  readonly request: FlameRequest;
}

const ROW_HEIGHT = 19;
/** Less room than this leaves too little of a name to mean anything. */
const NAME_WIDTH = 64;
const CHARACTER_WIDTH = 6.2;
/** Colours that are too strong for the usual text. */
const LOUD = /--state-(blocked|ready)/;

const NOTHING: Readonly<Record<FlameKind, string>> = {
  running: 'Nothing was seen running in this range.',
  waiting: 'Nothing was ready, blocked or in I/O in this range.',
  'waiting-or-idle': 'Nothing was seen waiting in this range.',
};

/** The ranks on the way from the root to a cell. */
function ranksTo(cells: readonly FlameCell[], at: number): number[] {
  const ranks = [];
  for (let cell = cells[at]; cell.parent >= 0; cell = cells[cell.parent]) ranks.push(cell.rank);
  return ranks.reverse();
}

/** Cells come row by row, each row from the left. */
function neighbor(cells: readonly FlameCell[], at: number, key: string): number | undefined {
  const beside = (other: number): number => (cells[other]?.depth === cells[at].depth ? other : -1);
  if (key === 'ArrowUp') return cells[at].parent;
  if (key === 'ArrowDown') return cells.findIndex(({ parent }) => parent === at);
  if (key === 'ArrowLeft') return beside(at - 1);
  return key === 'ArrowRight' ? beside(at + 1) : undefined;
}

function CellStatus({
  cell,
  totalMs,
}: {
  readonly cell: FlameCell;
  readonly totalMs: number;
}): JSX.Element {
  const { name, ms, selfMs, frame, isSampled } = cell;
  return (
    <div class="flame-status">
      <strong class="ellipsis">{shown(name)}</strong>{' '}
      <span>
        {formatDuration(ms)} · {formatShare(ms / totalMs)}
        {selfMs > ms * 1e-6 && selfMs < ms && ` · ${formatDuration(selfMs)} in itself`}
      </span>{' '}
      {isSampled && <span class="muted">estimated from samples</span>}{' '}
      <span class="ellipsis muted">{frame && shortSite(frame)}</span>
      {frame && <OpenInEditor frame={frame} />}
    </div>
  );
}

export function FlameGraph({ store, request }: FlameGraphProps): JSX.Element {
  const { kind } = request;
  const id = useId();
  const [graph, { width }] = useSize<HTMLDivElement>();
  const [zoom, setZoom] = useState<readonly number[]>([]);
  const { answer: cells = [], isBusy } = useQuery(store, 'flame', [request, zoom]);
  // The zoomed cell and those above it have a row each, so its depth is its position.
  const [moved, setMoved] = useState<{ cells: unknown; at: number }>();
  const active = moved?.cells === cells ? moved.at : Math.min(zoom.length, cells.length - 1);
  const [hovered, setHovered] = useState<number>();
  useEffect(() => {
    if (active > 0)
      document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: 'nearest' });
  }, [active]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const next = neighbor(cells, active, event.key);
    if (
      next === undefined &&
      event.key !== 'Enter' &&
      (event.key !== 'Escape' || zoom.length === 0)
    )
      return;
    event.preventDefault();
    setHovered(undefined);
    if (next === undefined) setZoom(event.key === 'Enter' ? ranksTo(cells, active) : []);
    else if (next >= 0) setMoved({ cells, at: next });
  };
  const totalMs = cells.at(0)?.ms ?? 0;
  const drawn = useMemo(
    () =>
      cells.map(({ name, ms, depth, left, width: share, token, isSampled }, at) => {
        const [room, label, time] = [share * width, shown(name), formatDuration(ms)];
        const labelWidth = (label.length + 2) * CHARACTER_WIDTH;
        const hasTime = room > (label.length + time.length + 4) * CHARACTER_WIDTH;
        return (
          <div
            key={at}
            id={`${id}-${at}`}
            class={`flame-cell ${isSampled ? 'sampled' : ''} ${LOUD.exec(token)?.[1] ?? ''}`}
            style={{
              top: `${depth * ROW_HEIGHT}px`,
              left: `${left * 100}%`,
              width: `${share * 100}%`,
              '--fill': cssColor(token),
            }}
            role="treeitem"
            aria-level={depth + 1}
            aria-label={`${label}, ${time}`}
            aria-selected={at === active}
            onPointerMove={() => setHovered(at)}
            onClick={() => setZoom(ranksTo(cells, at))}
          >
            {hasTime ? `${label} · ${time}` : room >= Math.min(NAME_WIDTH, labelWidth) && label}
          </div>
        );
      }),
    [cells, width, active],
  );
  const isEmpty = totalMs === 0;
  return (
    <div class="panel-stack" aria-busy={isBusy}>
      <div
        ref={graph}
        class="flame"
        hidden={isEmpty}
        role="tree"
        aria-label={`Flame graph of ${kind === 'running' ? 'running' : 'waiting'} time`}
        aria-activedescendant={isEmpty ? undefined : `${id}-${active}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onPointerLeave={() => setHovered(undefined)}
      >
        {!isEmpty && drawn}
      </div>
      {isEmpty ? (
        <Empty>{isBusy ? 'Adding up…' : NOTHING[kind]}</Empty>
      ) : (
        <CellStatus cell={cells[hovered ?? active] ?? cells[active]} totalMs={totalMs} />
      )}
    </div>
  );
}
