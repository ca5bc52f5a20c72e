const GENERATION = 10_000;

/**
 * What is known about the ids of a stream, in bounded memory. It keeps the first ids, which are
 * likely the program's standing objects, and those that were set or asked for lately.
 */
export class RecentIds<Value> {
  private readonly first = new Map<number, Value>();
  private older = new Map<number, Value>();
  private newer = new Map<number, Value>();

  set(id: number, value: Value): void {
    if (this.first.size < GENERATION || this.first.has(id)) return void this.first.set(id, value);
    if (this.newer.size >= GENERATION) [this.older, this.newer] = [this.newer, new Map()];
    this.newer.set(id, value);
  }

  get(id: number): Value | undefined {
    const recent = this.first.get(id) ?? this.newer.get(id);
    if (recent !== undefined) return recent;
    const old = this.older.get(id);
    if (old !== undefined) this.set(id, old);
    return old;
  }
}
