import type { FrameRow, StackRow } from '../../model/rows';
import { NONE } from '../../model/table';
import { Keys } from './keys';
import type { TraceDraft } from './trace-draft';

type NodeId = string | number;

/** Stacks that a file gives as nodes, each with an id and a parent, in any order. */
export class CallTree {
  private readonly frames = new Keys<NodeId>('call stacks');
  private readonly parents = new Keys<NodeId, NodeId>('call stacks');
  private readonly stacks = new Keys<NodeId>('call stacks');

  constructor(private readonly draft: TraceDraft) {}

  get size(): number {
    return this.frames.size;
  }

  /** A node whose frame is `NONE`, such as the root, is left out of stacks. */
  add(id: NodeId, frame: FrameRow): void {
    this.frames.set(id, frame);
  }

  link(id: NodeId, parent: NodeId): void {
    this.parents.set(id, parent);
  }

  /** Ask only when all nodes have been added. */
  stackOf(id: NodeId): StackRow {
    const { stacks, draft } = this;
    const path: NodeId[] = [];
    let at: NodeId | undefined = id;
    for (; at !== undefined && !stacks.has(at); at = this.parents.get(at)) {
      // Set at once, so that a node which is its own ancestor ends the walk.
      stacks.set(at, NONE);
      path.push(at);
    }
    let stack = at === undefined ? NONE : (stacks.get(at) ?? NONE);
    for (const node of path.reverse()) {
      const frame = this.frames.get(node);
      if (frame === undefined) draft.repairs.add('unknownFrame');
      if (frame !== NONE) stack = draft.texts.stack(frame ?? draft.texts.frame('(unknown)'), stack);
      stacks.set(node, stack);
    }
    return stack;
  }
}
