import { NONE } from '../../model/table';
import { CallTree } from '../draft/call-tree';
import type { DraftPart, TraceDraft } from '../draft/trace-draft';
import type { JsonReader } from '../json/json-reader';
import { asFields, asText } from '../json/loose';

/** Stands in a `stack` column for the frame whose id is this row of the strings, and back again. */
export function frameReference(id: number): number {
  return -2 - id;
}

/** The `stackFrames` of a file, which events refer to by id before they are defined. */
export class StackFrames implements DraftPart {
  private readonly tree: CallTree;

  constructor(private readonly draft: TraceDraft) {
    this.tree = new CallTree(draft);
    draft.include(this);
  }

  async read(json: JsonReader): Promise<void> {
    for await (const id of json.members()) {
      const { name, parent } = asFields(await json.read(() => json.value()));
      this.tree.add(id, this.draft.texts.frame(asText(name)));
      if (asText(parent)) this.tree.link(id, asText(parent));
    }
  }

  complete(): void {
    const { tables, texts } = this.draft;
    for (const { stack, length } of [tables.slices, tables.marks, tables.samples]) {
      for (let row = 0; row < length; row++) {
        if (stack[row] < NONE) stack[row] = this.tree.stackOf(texts.of(frameReference(stack[row])));
      }
    }
  }
}
