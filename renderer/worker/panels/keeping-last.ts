/**
 * Remembers the last answer for each owner, such as a trace. The reader asks about one range or
 * one table at a time, many times over, and its answer may be too large to keep several.
 */
export function keepingLast<Owner extends object, Args extends readonly unknown[], Value>(
  work: (owner: Owner, ...args: Args) => Value,
): (owner: Owner, ...args: Args) => Value {
  const last = new WeakMap<Owner, { readonly key: string; readonly value: Value }>();
  return (owner, ...args) => {
    const key = JSON.stringify(args);
    let kept = last.get(owner);
    if (kept?.key !== key) last.set(owner, (kept = { key, value: work(owner, ...args) }));
    return kept.value;
  };
}
