import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { formatCount, formatNumber } from '../../../core/text/units';
import { useQuery, useSettled } from '../store/use-query';
import { Icon } from '../theme/icon';
import { useKey } from './keys';
import type { PanelProps } from './panel-state';
import type { Match } from '../../worker/panels/next-match';

export function SearchBox({ panels: { store } }: PanelProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState('');
  const query = typed.trim();
  const settled = useSettled(query);
  const { answer: count, isBusy } = useQuery(
    store,
    'countMatches',
    settled ? [settled] : undefined,
  );
  const { searched } = store.view;
  useEffect(() => {
    searched.value = settled;
    return () => void (searched.value = '');
  }, [searched, settled]);
  const [last, setLast] = useState<{ query: string; match?: Match }>();
  /** Each step starts from where the one before it ended, however fast the keys come. */
  const steps = useRef(Promise.resolve(last));

  const step = (direction: 1 | -1): void => {
    if (!query) return;
    searched.value = query;
    steps.current = steps.current.then(async (before) => {
      const { start, end } = store.view.window.peek();
      const cursor = before?.query === query ? before.match?.cursor : undefined;
      const from = cursor ?? { time: direction > 0 ? start : end };
      const match = await store.ask('nextMatch', query, from, direction).catch(() => undefined);
      setLast({ query, match });
      if (match) void store.view.reveal(match.subject);
      return { query, match };
    });
  };
  useKey('search', () => {
    input.current?.focus();
    input.current?.select();
  });
  useKey('match', (which) => step(which === 0 ? 1 : -1));

  const onKeyDown = (event: JSX.TargetedKeyboardEvent<HTMLInputElement>): void => {
    if (event.key === 'Enter' && !event.isComposing) step(event.shiftKey ? -1 : 1);
    if (event.key !== 'Escape') return;
    // The text stays, for N to go on with.
    event.preventDefault();
    event.currentTarget.blur();
  };
  const isCounted = query !== '' && settled === query && !isBusy && count !== undefined;
  const position = last?.query === query ? last.match?.position : undefined;
  let status = '';
  if (isCounted && position) status = `${formatNumber(position)} of ${formatNumber(count)}`;
  else if (isCounted) status = count > 0 ? formatCount(count, 'match', 'matches') : 'No match';
  const isStuck = !query || (isCounted && count === 0);
  return (
    <div class="search-box" role="search">
      <label>
        <Icon name="search" size={13} />
        <input
          ref={input}
          aria-label="Search the trace"
          placeholder="Search"
          title="Names of threads, tasks, locks and slices, functions, or file:line (/)"
          spellcheck={false}
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onKeyDown={onKeyDown}
        />
        <span class="muted" role="status">
          {status}
        </span>
      </label>
      <button
        class="quiet"
        aria-label="Previous match"
        title="Previous match (Shift+N)"
        disabled={isStuck}
        onClick={() => step(-1)}
      >
        <Icon name="left" />
      </button>
      <button
        class="quiet"
        aria-label="Next match"
        title="Next match (N)"
        disabled={isStuck}
        onClick={() => step(1)}
      >
        <Icon name="right" />
      </button>
    </div>
  );
}
