import type { JSX } from 'preact';
import { formatCount } from '../../../core/text/units';
import type { Arrangement, LaneSort } from '../../shared/arrangement';
import type { Store } from '../store/store';

const SORT_NAMES: Readonly<Record<LaneSort, string>> = {
  relevance: 'Sort by relevance',
  'time-lost': 'Sort by time lost',
  name: 'Sort by name',
  start: 'Sort by start',
};

function rearrange({ view }: Store, change: Partial<Arrangement>): void {
  view.arrangement.value = { ...view.arrangement.peek(), ...change };
}

/** Beside the overview and the ruler, above the names of the lanes. */
export function LaneControls({ store }: { readonly store: Store }): JSX.Element {
  const { filter, sort, hidden } = store.view.arrangement.value;
  return (
    <div class="lane-controls">
      <input
        type="search"
        placeholder="Filter lanes"
        aria-label="Filter lanes"
        value={filter}
        onInput={({ currentTarget }) => rearrange(store, { filter: currentTarget.value })}
      />
      <div>
        <select
          aria-label="Sort lanes"
          value={sort}
          onChange={({ currentTarget }) =>
            rearrange(store, { sort: currentTarget.value as LaneSort, order: {} })
          }
        >
          {Object.entries(SORT_NAMES).map(([value, name]) => (
            <option key={value} value={value}>
              {name}
            </option>
          ))}
        </select>
        {hidden.length === 0 ? (
          store.outline.value.hasStates && <span class="muted">time lost</span>
        ) : (
          <button
            class="link"
            title={`Show ${formatCount(hidden.length, 'hidden lane')}`}
            onClick={() => rearrange(store, { hidden: [] })}
          >
            Show {hidden.length} hidden
          </button>
        )}
      </div>
    </div>
  );
}
