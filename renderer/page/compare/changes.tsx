import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Comparison } from '../../../core/analysis/compare/comparison';
import type { Digest } from '../../../core/analysis/compare/digest';
import { isChange } from '../../../core/analysis/compare/noise';
import { formatCount, formatDuration } from '../../../core/text/units';
import { Sentence } from '../panels/sentence';
import { shown } from '../../shared/text';
import { WarningList } from '../panels/warnings-panel';
import { FindingChanges } from './finding-changes';
import { type MeasureRow, MeasureTable } from './measure-table';
import { SeriesCard } from './series-card';
import { type Both, type ShowSubject, SideName, SIDES } from './sides';

export interface ChangesProps {
  readonly comparison: Comparison;
  readonly digests: Both<Digest>;
  readonly files: Both<string>;
  readonly onShow: ShowSubject;
}

const FIRST_SERIES = 4;
const NOTABLE_MS = 1;

function largest({ measure }: MeasureRow): number {
  return Math.max(measure.before ?? 0, measure.after ?? 0);
}

/** Those that changed come first, and among them the largest. */
function notable(rows: readonly MeasureRow[]): MeasureRow[] {
  const changed = ({ measure }: MeasureRow): number => Number(isChange(measure));
  return rows
    .filter((row) => largest(row) >= NOTABLE_MS)
    .sort((a, b) => changed(b) - changed(a) || largest(b) - largest(a));
}

function Story({ comparison, files }: Pick<ChangesProps, 'comparison' | 'files'>): JSX.Element {
  const { summary, warnings } = comparison;
  return (
    <section class="compare-story" aria-label="Summary">
      <div>
        <h2>{summary.length > 0 ? 'What changed' : 'Nothing changed beyond noise'}</h2>
        <ul class="story">
          {summary.map((sentence) => (
            <li key={sentence}>
              <Sentence text={sentence} />
            </li>
          ))}
        </ul>
        <WarningList warnings={warnings} />
      </div>
      <dl>
        {SIDES.map((side) => {
          const { title, durationMs, threads } = comparison[side];
          return (
            <div key={side}>
              <dt>
                <SideName side={side} />
              </dt>
              <dd>
                <strong>{shown(files[side])}</strong>
                <p class="ellipsis muted" title={shown(title)}>
                  {shown(title)}
                </p>
                <p class="muted">
                  {formatDuration(durationMs)} · {formatCount(threads, 'thread')}
                </p>
              </dd>
            </div>
          );
        })}
      </dl>
    </section>
  );
}

export function Changes(props: ChangesProps): JSX.Element {
  const { comparison, files, onShow } = props;
  const { totals, periodic, requests, locks, tasks } = comparison;
  const [seriesCount, setSeriesCount] = useState(FIRST_SERIES);
  const totalRows = [
    { label: 'CPU time', measure: totals.cpuMs },
    { label: 'Waiting for locks', measure: totals.lockWaitMs },
    { label: 'Waiting for the GIL', measure: totals.gilWaitMs },
    { label: 'Longest loop block', measure: totals.longestBlockMs },
  ].filter(({ measure }) => measure.before !== null || measure.after !== null);
  const routeRows = requests.flatMap(({ name, p50Ms, p99Ms }) => [
    { label: name, detail: 'p99', measure: p99Ms },
    { label: name, detail: 'p50', measure: p50Ms },
  ]);
  const lockRows = locks.flatMap(({ name, waitMs, longestWaitMs }) => [
    { label: name, detail: 'in all', measure: waitMs },
    { label: name, detail: 'longest', measure: longestWaitMs },
  ]);
  const taskRows = tasks.flatMap(({ name, runningMs, readyMs, blockedMs }) =>
    Object.entries({ running: runningMs, ready: readyMs, blocked: blockedMs }).map(
      ([detail, measure]) => ({ label: name, detail, measure }),
    ),
  );
  return (
    <div class="changes" role="group" aria-label="What changed" tabIndex={0}>
      <Story comparison={comparison} files={files} />
      <MeasureTable title="Routes" rows={routeRows} lacking="absent" />
      {periodic.slice(0, seriesCount).map((series, at) => (
        <SeriesCard key={at} series={series} onShow={onShow} />
      ))}
      {periodic.length > seriesCount && (
        <button onClick={() => setSeriesCount(4 * seriesCount)}>
          Show more of the {periodic.length} series
        </button>
      )}
      <FindingChanges {...props} />
      <div class="compare-columns">
        <div>
          <MeasureTable title="CPU use and waits" rows={totalRows} lacking="no data" />
          <MeasureTable title="Waits for locks" rows={notable(lockRows)} lacking="absent" />
        </div>
        <div>
          <MeasureTable title="Threads and tasks" rows={notable(taskRows)} lacking="absent" />
        </div>
      </div>
    </div>
  );
}
