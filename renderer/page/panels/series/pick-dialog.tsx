import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { TickPick } from '../../../../core/analysis/periodic/marked-beats';
import { formatCount, formatDuration, formatNumber } from '../../../../core/text/units';
import { Modal, Problem } from '../../shell/modal';
import { ANONYMOUS } from '../../../shared/label';
import { useQuery } from '../../store/use-query';
import type { PanelProps } from '../panel-state';
import { shown } from '../../../shared/text';
import { parsePeriod } from './period';

function RepeatChoice({ panels }: PanelProps): JSX.Element {
  const [filter, setFilter] = useState('');
  const { answer, isBusy } = useQuery(panels.store, 'offeredRepeats', [filter]);
  const { repeats = [], total = 0 } = answer ?? {};
  return (
    <>
      <input
        type="search"
        placeholder="Filter by name"
        aria-label="Filter by name"
        value={filter}
        onInput={({ currentTarget }) => setFilter(currentTarget.value)}
      />
      <div
        key={repeats.at(0)?.row}
        class="repeats"
        role="radiogroup"
        aria-label="What repeats"
        aria-busy={isBusy}
      >
        {repeats.map(({ table, row, name, where, count, paceMs }, at) => (
          <label key={`${table} ${row}`} class="list-row">
            <input type="radio" name="repeat" value={`${table} ${row}`} defaultChecked={at === 0} />
            <span class="ellipsis">{shown(name) || ANONYMOUS}</span>{' '}
            <span class="ellipsis muted">{shown(where)}</span>{' '}
            <span>{formatCount(count, table === 'slices' ? 'slice' : 'mark')}</span>{' '}
            <span class={paceMs ? '' : 'muted'}>
              {paceMs ? `every ${formatDuration(paceMs)}` : 'irregular'}
            </span>
          </label>
        ))}
        {total > repeats.length && (
          <p class="list-row muted">
            Filter to see the other {formatNumber(total - repeats.length)}.
          </p>
        )}
        {answer && total === 0 && (
          <p class="list-row muted">
            Nothing{filter && ' by this name'} comes three times on one thread.
          </p>
        )}
      </div>
    </>
  );
}

/** Makes a series of a slice or a mark: the one that the reader chose, or one from a list. */
export function PickDialog({ panels }: PanelProps): JSX.Element {
  const { store } = panels;
  const { name = '', pick: given } = panels.picking.value ?? {};
  const [problem, setProblem] = useState<string>();
  const close = (): void => void (panels.picking.value = undefined);

  const submit = async (event: JSX.TargetedSubmitEvent<HTMLFormElement>): Promise<void> => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const typed = String(form.get('period')).trim();
    const periodMs = parsePeriod(typed);
    if (typed && !periodMs)
      return setProblem('Type a period above zero, such as 250 ms, 1.5 s or 60 Hz.');
    if (!given && !form.has('repeat')) return setProblem('Choose something that repeats.');
    const [table, row] = String(form.get('repeat')).split(' ');
    const pick = given ?? { table: table as TickPick['table'], row: Number(row) };
    await store.analyse();
    const added = await store.ask('addSeries', { ...pick, periodMs });
    if ('problem' in added) return setProblem(`${shown(added.problem)}.`);
    await store.refresh();
    close();
    panels.open('series');
    await store.view.reveal({ kind: 'series', row: added.row });
  };
  return (
    <Modal title="Measure as a series" class={given ? '' : 'wide'} onCancel={close}>
      <form onSubmit={submit}>
        <p class="muted">
          Each start of {given ? <strong>{shown(name)}</strong> : 'a slice or mark'} on its thread
          becomes a tick, with its jitter and drift on the timeline.
        </p>
        {!given && <RepeatChoice panels={panels} />}
        <label>
          Period
          <input
            name="period"
            placeholder="Inferred; or type 250 ms, 1.5 s, 60 Hz"
            autocomplete="off"
            defaultValue={given?.periodMs ? `${Number(given.periodMs.toFixed(6))} ms` : ''}
          />
        </label>
        <Problem text={problem} />
        <div class="dialog-buttons">
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button class="primary">Measure</button>
        </div>
      </form>
    </Modal>
  );
}
