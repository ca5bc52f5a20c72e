import { useEffect, useMemo, useState } from 'preact/hooks';
import { oneAtATime } from './one-at-a-time';
import type { Answer, QueryArgs, QueryName } from '../../worker/queries';
import type { Store } from './store';

export interface Query<Name extends QueryName> {
  /** The latest answer, which stays until the next is there so that nothing flickers. */
  readonly answer?: Answer<Name>;
  /** Whether that answer is to an earlier question. */
  readonly isBusy: boolean;
}

/**
 * A question that may be costly or may change quickly, as under a scroll bar. Only one is with the
 * worker at a time, so those that were overtaken meanwhile are never asked. No `args` means none.
 */
export function useQuery<Name extends QueryName>(
  store: Store,
  name: Name,
  args: QueryArgs<Name> | undefined,
): Query<Name> {
  const key = JSON.stringify(args);
  const [last, setLast] = useState<{ answer?: Answer<Name>; key: string }>();
  const asker = useMemo(() => {
    const wanted = { args };
    const ask = oneAtATime(async () => {
      const asked = wanted.args;
      // The store tells the reader of a failure.
      const answer = asked && (await store.ask(name, ...asked).catch(() => undefined));
      setLast({ answer, key: JSON.stringify(asked) });
    });
    return { wanted, ask };
  }, [store, name]);
  useEffect(() => {
    asker.wanted.args = args;
    asker.ask();
  }, [asker, store.outline.value, key]);
  return args ? { answer: last?.answer, isBusy: last?.key !== key } : { isBusy: false };
}

/** A value once it has stopped changing, so that a drag or typing leaves the worker to the timeline. */
export function useSettled<T>(value: T, delayMs = 120): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
