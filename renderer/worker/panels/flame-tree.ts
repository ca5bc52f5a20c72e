import type { Milliseconds, Model } from '../../../core/model/model';
import { baseName, framesOf } from '../../../core/model/names';
import type { FrameRow, StackRow } from '../../../core/model/rows';
import { NONE } from '../../../core/model/table';
import { hashOf } from '../tones';
import { type ColorToken, identityToken } from '../../shared/colors';
import { type Frame, frameOf } from './stack';

export const OWNER_TOKEN: ColorToken = '--surface-hover';

/** The calls that lead to a wait are quiet, so that the wait's own colour stands out. */
const CALLER_TOKEN: ColorToken = '--surface-selected';

export interface StackStyle {
  readonly isSampled: boolean;
  readonly withLibraries: boolean;
}

/** Time added up along the way from a thread or task down to the code. */
export class FlameNode {
  ms: Milliseconds = 0;
  /** Whether its time is an estimate from samples. */
  isSampled = false;
  /** A row of the frames: the line through which the function was first seen. */
  frame = NONE;
  readonly children: FlameNode[] = [];
  private byKey?: Map<string | number, FlameNode>;
  private byStack?: Map<StackRow, FlameNode>;

  constructor(
    readonly name: string,
    readonly token: ColorToken,
  ) {}

  find(key: string | number): FlameNode | undefined {
    return this.byKey?.get(key);
  }

  child(key: string | number, name: string, token?: ColorToken): FlameNode {
    let child = this.find(key);
    if (!child) {
      child = new FlameNode(name, token ?? identityToken(hashOf(name)));
      this.children.push(this.alias(key, child));
    }
    return child;
  }

  /** Lets `find` reach a child by one more key. */
  alias(key: string | number, child: FlameNode): FlameNode {
    (this.byKey ??= new Map()).set(key, child);
    return child;
  }

  /** The node at the end of a stack that begins here. */
  below(model: Model, stack: StackRow, { isSampled, withLibraries }: StackStyle): FlameNode {
    let node = this.byStack?.get(stack);
    if (node) return node;
    const all = framesOf(model, stack).reverse();
    const isUser = (frame: FrameRow): boolean => model.frames.isUser[frame] === 1;
    // The call that the user's line made stays, since it is what that line is waiting for.
    const last = all.findLastIndex(isUser);
    const kept =
      withLibraries || (last < 0 && isSampled)
        ? all
        : all.filter((frame, at) => isUser(frame) || at === (last < 0 ? all.length - 1 : last + 1));
    node = kept.reduce((caller: FlameNode, frame) => {
      const { name, file, line } = frameOf(model, frame);
      // A wait is known by its line. Samples of one function belong together, whatever their lines.
      const label =
        isSampled || !isUser(frame) || !line ? name : `${name} (${baseName(file)}:${line})`;
      const callee = caller.child(`${label}\n${file}`, label, isSampled ? undefined : CALLER_TOKEN);
      if (callee.frame === NONE) [callee.frame, callee.isSampled] = [frame, isSampled];
      return callee;
    }, this);
    (this.byStack ??= new Map()).set(stack, node);
    return node;
  }
}

/** Parents come before their children. It has no recursion, since a stack may be very deep. */
export function nodesFrom(root: FlameNode): FlameNode[] {
  const nodes = [root];
  for (const node of nodes) for (const child of node.children) nodes.push(child);
  return nodes;
}

export function childrenMs(node: FlameNode): Milliseconds {
  return node.children.reduce((sum, child) => sum + child.ms, 0);
}

/** Turns the time that each node has of its own into the time of all that is below it too. */
export function addUp(root: FlameNode): void {
  for (const node of nodesFrom(root).reverse()) node.ms += childrenMs(node);
}

export interface FlameCell {
  /** Its place among its parent's children, the widest first. */
  readonly rank: number;
  /** A position in the cells; -1 for the root. */
  readonly parent: number;
  readonly depth: number;
  /** Shares of the whole width. */
  readonly left: number;
  readonly width: number;
  readonly name: string;
  readonly token: ColorToken;
  readonly ms: Milliseconds;
  readonly selfMs: Milliseconds;
  readonly isSampled: boolean;
  readonly frame?: Frame;
}

const NARROWEST = 1 / 600;
const MOST_CELLS = 3000;

/** The cells that are wide enough to see while the node at the ranks of `zoom` fills the width. */
export function layOut(model: Model, root: FlameNode, zoom: readonly number[]): FlameCell[] {
  const cells: FlameCell[] = [];
  const queue = [{ node: root, rank: 0, parent: -1, depth: 0, left: 0, width: 1 }];
  for (const { node, ...place } of queue) {
    const { name, token, ms, isSampled } = node;
    const frame = node.frame === NONE ? undefined : frameOf(model, node.frame);
    const selfMs = Math.max(0, ms - childrenMs(node));
    const parent = cells.push({ ...place, name, token, ms, selfMs, isSampled, frame }) - 1;
    const zoomedRank = zoom.at(place.depth);
    let { left } = place;
    for (const [rank, child] of node.children.sort((a, b) => b.ms - a.ms).entries()) {
      if (zoomedRank !== undefined && rank !== zoomedRank) continue;
      const width = zoomedRank === undefined ? (place.width * child.ms) / ms : 1;
      if (!(width >= NARROWEST) || queue.length >= MOST_CELLS) break;
      queue.push({ node: child, rank, parent, depth: place.depth + 1, left, width });
      left += width;
    }
  }
  return cells;
}
