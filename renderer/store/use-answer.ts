import { useEffect, useState } from 'preact/hooks';
import type { Answer, QueryArgs, QueryName } from './queries';
import type { Store } from './store';

/**
 * The worker's answer to a question, asked again whenever the arguments or the trace change. The
 * last answer stays until the next is there, so nothing flickers. No `args` means no question.
 */
export function useAnswer<Name extends QueryName>(
  store: Store,
  name: Name,
  args: QueryArgs<Name> | undefined,
): Answer<Name> | undefined {
  const [last, setLast] = useState<{ answer: Answer<Name> }>();
  useEffect(() => {
    let isWanted = true;
    if (args) void store.ask(name, ...args).then((answer) => isWanted && setLast({ answer }));
    else setLast(undefined);
    return () => void (isWanted = false);
  }, [store, store.outline.value, name, JSON.stringify(args)]);
  return args && last?.answer;
}
