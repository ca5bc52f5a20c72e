import type { Milliseconds } from '../../model/model';

export interface Timed<Node> {
  readonly start: Milliseconds;
  readonly end: Milliseconds;
  readonly children: readonly Node[];
}

export interface PathPiece<Node> {
  readonly node: Node;
  readonly start: Milliseconds;
  readonly end: Milliseconds;
}

/**
 * Says which span a request was waiting for at each instant, in time order. It goes back from the
 * end: the child that ended last is what its parent waited for, back to that child's start, and so
 * on. For a request from 0 to 10 with calls at 1-4 and 2-8, that gives the request 0-1, the first
 * call 1-2, the second 2-8, and the request again 8-10. It does not go into a span that `isLeaf`.
 */
export function spanPath<Node extends Timed<Node>>(
  root: Node,
  isLeaf: (node: Node) => boolean,
): PathPiece<Node>[] {
  const pieces: PathPiece<Node>[] = [];
  const enter = (node: Node, start: Milliseconds) => ({
    node,
    start,
    waiting: node !== root && isLeaf(node) ? [] : node.children.toSorted((a, b) => a.end - b.end),
  });
  // A list in place of recursion, since a file may nest spans without end.
  const open = [enter(root, root.start)];
  let time = root.end;
  while (open.length > 0) {
    const { node, start, waiting } = open[open.length - 1];
    const child = waiting.pop();
    // Work that lies mostly after the end of its parent was not waited for.
    if (
      child &&
      (child.start >= time || child.end <= start || child.end - node.end > node.end - child.start)
    )
      continue;
    const until = child ? Math.min(time, child.end) : start;
    if (until < time) pieces.push({ node, start: until, end: time });
    time = until;
    if (child) open.push(enter(child, Math.max(start, child.start)));
    else open.pop();
  }
  return pieces.reverse();
}
