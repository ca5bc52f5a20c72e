import { MAX_DISTINCT, tooMany } from '../limits';

/** A map whose keys come from a file, and which refuses to grow without end. */
export class Keys<Key, Value = number> extends Map<Key, Value> {
  constructor(
    private readonly plural: string,
    private readonly limit = MAX_DISTINCT,
  ) {
    super();
  }

  override set(key: Key, value: Value): this {
    if (this.size >= this.limit && !this.has(key)) throw tooMany(this.limit, this.plural);
    return super.set(key, value);
  }

  obtain(key: Key, make: () => Value): Value {
    let value = this.get(key);
    if (value === undefined) this.set(key, (value = make()));
    return value;
  }
}
