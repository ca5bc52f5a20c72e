import type { JSX } from 'preact';
import { formatCount, formatDuration } from '../../../../core/text/units';
import { Icon } from '../../theme/icon';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Contents } from '../../../worker/panels/contents';
import { FactList } from './facts-pane';

const MOST_PROCESSES = 12;

/** What stands in for the details while nothing is selected. */
export function TraceSummary({
  panels,
  contents,
}: PanelProps & { readonly contents: Contents }): JSX.Element {
  const { view, info } = panels.store;
  const { title, durationMs, eventCount, droppedEvents, complete, wallStartMs } = info.value;
  const { processes, threads, tasks, slices } = contents;
  const counts = Object.entries({ thread: threads, task: tasks, slice: slices, event: eventCount })
    .filter(([, count]) => count > 0)
    .map(([noun, count]) => formatCount(count, noun));
  const others = processes.length - MOST_PROCESSES;
  const facts = [
    ['Command', title],
    ['Recorded', wallStartMs ? new Date(wallStartMs).toLocaleString() : ''],
    ['Length', `${formatDuration(durationMs)}${complete ? '' : ', unfinished'}`],
    ['Contains', counts.join(', ')],
    ['Dropped', droppedEvents > 0 ? formatCount(droppedEvents, 'event') : ''],
    ...processes
      .slice(0, MOST_PROCESSES)
      .map(({ pid, name, runtime }) => [
        `Process ${pid}`,
        [name, runtime].filter(Boolean).join(', '),
      ]),
    ['And', others > 0 ? formatCount(others, 'more process', 'more processes') : ''],
  ];
  return (
    <div class="panes">
      <Pane label="This trace">
        <h2 class="subject">This trace</h2>
        <FactList
          panels={panels}
          facts={facts.filter(([, text]) => text).map(([label, text]) => ({ label, text }))}
        />
      </Pane>
      <Pane label="Where to begin" class="prose">
        <h2 class="subject">Nothing is selected</h2>
        <p class="muted">Click a wait to see who was in its way, and on which line.</p>
        <p class="muted">
          Drag with <kbd>Shift</kbd> for the time by state and the flame graphs of a range.
        </p>
        <div class="pane-actions">
          <button onClick={() => view.selectRange(view.whole)}>
            <Icon name="stack" /> Sum up the whole trace
          </button>
        </div>
      </Pane>
    </div>
  );
}
