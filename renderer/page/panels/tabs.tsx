import type { ComponentChildren, JSX } from 'preact';
import { formatNumber } from '../../../core/text/units';
import { pressNeighbor } from './roving';

export interface Tab<Name extends string> {
  readonly name: Name;
  readonly label: string;
  readonly count?: number;
  /** Whether the count is of something that went wrong. */
  readonly tone?: 'danger' | 'warning';
}

interface TabsProps<Name extends string> {
  /** Unique on the page, and shared with the `TabPanel`. */
  readonly id: string;
  readonly label: string;
  readonly tabs: readonly Tab<Name>[];
  readonly current: Name;
  /** `small` is for a choice of view within a panel. */
  readonly look?: 'small';
  readonly onChoose: (name: Name) => void;
}

export function Tabs<Name extends string>(props: TabsProps<Name>): JSX.Element {
  const { id, label, tabs, current, look = '', onChoose } = props;
  return (
    <div
      class={`tabs ${look}`}
      role="tablist"
      aria-label={label}
      onKeyDown={(event) => pressNeighbor(event, true)}
    >
      {tabs.map(({ name, label, count, tone = '' }) => (
        <button
          key={name}
          id={`${id}-${name}`}
          role="tab"
          aria-selected={name === current}
          aria-controls={id}
          tabIndex={name === current ? 0 : -1}
          onClick={() => onChoose(name)}
        >
          {label} {count ? <span class={`tab-count ${tone}`}>{formatNumber(count)}</span> : null}
        </button>
      ))}
    </div>
  );
}

interface TabPanelProps {
  readonly id: string;
  readonly current: string;
  readonly children: ComponentChildren;
}

export function TabPanel({ id, current, children }: TabPanelProps): JSX.Element {
  return (
    <div id={id} class="tab-panel" role="tabpanel" aria-labelledby={`${id}-${current}`}>
      {children}
    </div>
  );
}
