import { formatCount } from '../../../core/text/units';
import type { Lane } from './lane';

export function withChildren(lane: Lane, children: readonly Lane[], startsOpen: boolean): Lane {
  if (children.length === 0) return lane;
  for (const child of children) child.parent = lane;
  return Object.assign(lane, { children: { lanes: () => children, startsOpen } });
}

/** Named by how many lanes it has, such as `3 idle lanes`. */
export function folder(id: string, noun: string, children: readonly Lane[]): Lane {
  const name = formatCount(children.length, noun);
  return withChildren({ id, kind: 'folder', name, onlyGathers: true }, children, false);
}

/** The first `count` lanes, and a folder with the rest. */
export function firstFew(
  id: string,
  noun: string,
  lanes: readonly Lane[],
  count: number,
): readonly Lane[] {
  if (lanes.length <= count + 1) return lanes;
  return [...lanes.slice(0, count), folder(id, noun, lanes.slice(count))];
}
