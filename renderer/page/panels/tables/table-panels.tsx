import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatCount } from '../../../../core/text/units';
import { findingsAndNotes, isNote } from '../../../shared/findings';
import { useSettled } from '../../store/use-query';
import { FindingHeading } from '../details/facts-pane';
import { Pane } from '../pane';
import type { PanelProps } from '../panel-state';
import type { Contents } from '../../../worker/panels/contents';
import type { TableName } from '../../../worker/tables/tables';
import { Sentence } from '../sentence';
import { DataTable } from './data-table';

type TabProps = PanelProps & { readonly contents: Contents };

interface FilteredTableProps extends PanelProps {
  readonly name: TableName;
  readonly label: string;
  /** What a row is, in the singular. */
  readonly noun: string;
  readonly children?: ComponentChildren;
}

function FilteredTable({ panels, name, label, noun, children }: FilteredTableProps): JSX.Element {
  const [filter, setFilter] = useState('');
  const [count, setCount] = useState<number>();
  return (
    <div class="panel-stack">
      <div class="panel-tools">
        <input
          type="search"
          placeholder="Filter"
          aria-label={`Filter ${label.toLowerCase()}`}
          value={filter}
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
        <span class="muted">{count !== undefined && formatCount(count, noun)}</span>
        {children}
      </div>
      <DataTable
        key={name}
        panels={panels}
        name={name}
        label={label}
        filter={useSettled(filter)}
        onCount={setCount}
      />
    </div>
  );
}

export function FindingsPanel({ panels }: TabProps): JSX.Element {
  const subject = panels.detailed.value;
  const outline = panels.store.outline.value;
  const findings = findingsAndNotes(outline);
  const row = subject?.kind === 'finding' && subject.row < findings.length ? subject.row : 0;
  const explain = (): void => {
    panels.choose({ subject: { kind: 'finding', row } });
    panels.open('details');
  };
  return (
    <div class="panes findings">
      <DataTable panels={panels} name="findings" label="Findings" />
      <Pane label="The chosen finding" class="prose">
        <FindingHeading finding={findings[row]} isNote={isNote(outline, row)} />
        <p>
          <Sentence text={findings[row].summary} />
        </p>
        <p>
          <strong>What to do.</strong> <Sentence text={findings[row].advice} />
        </p>
        <button class="link" onClick={explain}>
          See the waits and the code
        </button>
      </Pane>
    </div>
  );
}

export function TasksPanel({ panels }: TabProps): JSX.Element {
  const [isGrouped, setGrouped] = useState(true);
  return (
    <FilteredTable
      panels={panels}
      name={isGrouped ? 'taskGroups' : 'everyTask'}
      label="Tasks"
      noun={isGrouped ? 'group' : 'task'}
    >
      <label>
        <input type="checkbox" checked={isGrouped} onChange={() => setGrouped(!isGrouped)} />
        Group by name and line
      </label>
    </FilteredTable>
  );
}

export function ThreadsPanel({ panels, contents: { gil } }: TabProps): JSX.Element {
  return (
    <FilteredTable panels={panels} name="threads" label="Threads" noun="thread">
      {gil && (
        <span class="muted">
          {formatCount(gil.handoffs, 'hand-off')} of the GIL
          {gil.accuracy === 'sampled' && '; it was sampled, so its figures are estimates'}
        </span>
      )}
    </FilteredTable>
  );
}

export function LocksPanel({ panels }: TabProps): JSX.Element {
  return <FilteredTable panels={panels} name="locks" label="Locks" noun="row" />;
}

export function SlicesPanel({ panels }: TabProps): JSX.Element {
  return <FilteredTable panels={panels} name="slices" label="Slices" noun="name" />;
}
