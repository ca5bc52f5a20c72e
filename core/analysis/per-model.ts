import type { Model } from '../model/model';

/** Remembers what `build` gives for each model, which is safe because a model never changes. */
export function perModel<Value>(build: (model: Model) => Value): (model: Model) => Value {
  const built = new WeakMap<Model, Value>();
  return (model) => {
    let value = built.get(model);
    if (value === undefined) built.set(model, (value = build(model)));
    return value;
  };
}
