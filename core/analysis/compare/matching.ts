/** Pairs what is the same thing in two recordings, though its line or its kind has changed. */
import { baseName } from '../../model/names';

export interface Identity {
  readonly name: string;
  readonly site?: string;
  /** The function that the site is in. */
  readonly function?: string;
}

/** At least one side is there. */
export interface Pair<Item> {
  readonly before: Item | null;
  readonly after: Item | null;
}

/** What a pair must score. A name reaches it alone; lesser likenesses must add up. */
const ENOUGH = 4;
const MOST_CANDIDATES = 200;

/** A name without what differs between runs: numbers, case, lines and the class in front. */
export function plainName(name: string): string {
  const target = /\((.+)\)$/.exec(name)?.[1] ?? name;
  const bare = /\s/.test(target) ? target : target.slice(target.lastIndexOf('.') + 1);
  return bare.toLowerCase().replace(/[^\p{L}]+/gu, '') || name;
}

function placeOf(site = ''): { file: string; line: number } {
  const [, file, line] = /^(.*?)(?::(\d+))?$/s.exec(baseName(site)) ?? [];
  return { file, line: Number(line ?? 0) };
}

/** What two things must share one of to be worth scoring. */
function keysOf({ name, site, function: within }: Identity): string[] {
  return [
    plainName(name),
    ...(within ? [plainName(within)] : []),
    ...(site ? [baseName(site)] : []),
  ];
}

function likeness(a: Identity, b: Identity): number {
  const [from, to] = [placeOf(a.site), placeOf(b.site)];
  const sameFile = from.file !== '' && from.file === to.file;
  const [nameA, nameB] = [plainName(a.name), plainName(b.name)];
  const [functionA, functionB] = [a, b].map((each) => each.function && plainName(each.function));
  const sameFunction = functionA && (functionA === functionB || functionA === nameB);
  return (
    (nameA === nameB ? ENOUGH : 0) +
    (a.name === b.name ? 2 : 0) +
    (sameFunction || functionB === nameA ? 2 : 0) +
    (sameFile ? 1 + 1 / (1 + Math.abs(from.line - to.line)) : 0)
  );
}

/** The best pairs are made first. `bonus` adds what else speaks for or against a pair. */
export function match<Item extends Identity>(
  before: readonly Item[],
  after: readonly Item[],
  bonus: (before: Item, after: Item) => number = () => 0,
): Pair<Item>[] {
  const byKey = new Map<string, Item[]>();
  for (const item of after) {
    for (const key of [item.name, ...keysOf(item)])
      if (!byKey.get(key)?.push(item)) byKey.set(key, [item]);
  }
  const scored = before.flatMap((a) => {
    const near = [a.name, ...keysOf(a)].flatMap(
      (key) => byKey.get(key)?.slice(0, MOST_CANDIDATES) ?? [],
    );
    const candidates = after.length <= MOST_CANDIDATES ? after : [...new Set(near)];
    return candidates
      .map((b) => ({ a, b, score: likeness(a, b) + bonus(a, b) }))
      .filter(({ score }) => score >= ENOUGH);
  });

  const partners = new Map<Item, Item>();
  const taken = new Set<Item>();
  for (const { a, b } of scored.sort((x, y) => y.score - x.score)) {
    if (partners.has(a) || taken.has(b)) continue;
    partners.set(a, b);
    taken.add(b);
  }
  return [
    ...before.map((item) => ({ before: item, after: partners.get(item) ?? null })),
    ...after.filter((item) => !taken.has(item)).map((item) => ({ before: null, after: item })),
  ];
}
