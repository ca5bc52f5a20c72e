import { greatest } from 'd3-array';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatDuration } from '../../../../core/text/units';
import { cssColor } from '../../../shared/colors';
import { shown, shownSite } from '../../../shared/text';
import type { Lines, LineTime } from '../../../worker/panels/lines';
import { useQuery } from '../../store/use-query';
import { CodePane } from '../details/code-pane';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import { pressNeighbor } from '../roving';
import './lines.css';

const HEADINGS: Readonly<Record<keyof Lines, readonly [title: string, measure: string]>> = {
  open: ['Still waiting at the end', 'so far'],
  waiting: ['Where it waited', 'added up over all who waited'],
  running: ['Where it ran', 'sampled'],
};

/** The same in a later version of a live trace. */
const keyOf = ({ site, token, text }: LineTime): string =>
  `${site} ${token} ${text.replace(/ ×[\d,]+/, '')}`;

/** Where time was spent waiting and running, by the user's line, and what still waits at the end. */
export function LinesPanel({ panels }: PanelProps): JSX.Element {
  const { answer: lines, isBusy } = useQuery(panels.store, 'lines', []);
  const [key, setKey] = useState<string>();
  if (!lines) return <div class="panes" aria-busy={isBusy} />;
  const { open, waiting, running } = lines;
  const current =
    [...open, ...waiting, ...running].find((line) => keyOf(line) === key) ??
    open.at(0) ??
    greatest([...waiting.slice(0, 1), ...running.slice(0, 1)], ({ ms }) => ms);
  const stack = current?.place.stack;

  const list = (name: keyof Lines): JSX.Element => (
    <div role="group" aria-label={HEADINGS[name][0]}>
      <h2 class="pane-title">
        {HEADINGS[name][0]} <span>{HEADINGS[name][1]}</span>
      </h2>
      {lines[name].length === 0 && <p class="muted">This was not seen on any line of yours.</p>}
      <ul class="shares lines" onKeyDown={pressNeighbor}>
        {lines[name].map((line, at) => (
          <li key={at}>
            <button
              class="list-row"
              title={line.detail}
              aria-current={line === current}
              onClick={() => (setKey(keyOf(line)), panels.choose(line.place))}
            >
              <span class="share-text">
                <span class="muted">{shownSite(line.site)}</span> {shown(line.text)}
              </span>{' '}
              <span class="line-time">
                {formatDuration(line.ms)}
                <span
                  class="cell-bar"
                  style={{
                    scale: `${line.ms / lines[name][0].ms || 0} 1`,
                    background: cssColor(line.token),
                  }}
                />
              </span>
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
  return (
    <div class="panes by-line">
      <Pane label="Waiting">
        {open.length > 0 && list('open')}
        {list('waiting')}
      </Pane>
      <Pane label="Running">{list('running')}</Pane>
      {stack && (
        <CodePane
          key={JSON.stringify(stack)}
          stack={stack}
          recordedAt={panels.store.info.value.wallStartMs}
        />
      )}
    </div>
  );
}
