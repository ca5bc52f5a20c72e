/** V8's CPU profiles, whether in a file of their own or inside a Chrome trace. */
import type { ActorRow } from '../model/rows';
import { NONE } from '../model/table';
import { CallTree } from './draft/call-tree';
import { type DraftTime, NS_PER_US } from './draft/time-axis';
import type { TraceDraft } from './draft/trace-draft';
import { asFields, asList, asNumber, asText } from './json/loose';

function pathOf(url: string): string {
  if (!url.startsWith('file:///')) return url;
  const path = url.replace(/^file:\/\/(\/(?=[a-z]:))?/i, '');
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

export class V8Profile {
  /** The node of each sample, and the microseconds since the sample before. */
  readonly samples: number[] = [];
  readonly timeDeltas: number[] = [];
  private readonly tree: CallTree;

  constructor(private readonly draft: TraceDraft) {
    this.tree = new CallTree(draft);
  }

  get hasNodes(): boolean {
    return this.tree.size > 0;
  }

  /** A node names its parent or its children. The old form holds its children, and has no `callFrame`. */
  addNode(value: unknown): void {
    const waiting = [value];
    while (waiting.length > 0) {
      const node = asFields(waiting.pop());
      const call = asFields(node.callFrame ?? node);
      if (call.functionName === undefined) continue;
      const id = asNumber(node.id);
      const name = asText(call.functionName) || '(anonymous)';
      const first = node.callFrame ? 1 : 0;
      const [line, column] = [asNumber(call.lineNumber), asNumber(call.columnNumber)];
      const file = pathOf(asText(call.url));
      const { texts } = this.draft;
      this.tree.add(
        id,
        name === '(root)' ? NONE : texts.frame(name, file, line + first, column + first),
      );
      if (node.parent !== undefined) this.tree.link(id, asNumber(node.parent));
      for (const child of asList(node.children)) {
        this.tree.link(asNumber(asFields(child).id ?? child), id);
        if (typeof child === 'object') waiting.push(child);
      }
    }
  }

  /** Takes a whole profile, or one of the chunks in which a trace carries it. */
  addPart(part: unknown, timeDeltas = asFields(part).timeDeltas): void {
    const { nodes, samples } = asFields(part);
    for (const node of asList(nodes)) this.addNode(node);
    const deltas = asList(timeDeltas);
    for (const [at, sample] of asList(samples).entries()) {
      this.draft.countEvent();
      this.samples.push(asNumber(sample));
      this.timeDeltas.push(asNumber(deltas[at]));
    }
  }

  addSamples(thread: ActorRow, start: DraftTime): void {
    const { draft } = this;
    let elapsed = 0;
    for (const [at, node] of this.samples.entries()) {
      const delta = this.timeDeltas[at];
      if (!Number.isFinite(delta)) {
        draft.repairs.add('sampleWithoutTime');
        continue;
      }
      if (delta < 0) draft.repairs.add('samplesUnsorted');
      elapsed += delta;
      draft.sample(thread, start + Math.round(elapsed * NS_PER_US), this.tree.stackOf(node));
    }
  }
}
