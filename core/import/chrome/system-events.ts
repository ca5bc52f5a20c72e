import type { DraftPart, TraceDraft } from '../draft/trace-draft';
import type { JsonReader } from '../json/json-reader';
import { asFields, asText } from '../json/loose';
import { Char } from '../json/scanner';

/** `systemTraceEvents`: ftrace text, or Fuchsia's records, of which Weft takes the names. */
export class SystemEvents implements DraftPart {
  private readonly names: { pid: string; tid?: string; name: string }[] = [];

  constructor(private readonly draft: TraceDraft) {
    draft.include(this);
  }

  async read(json: JsonReader): Promise<void> {
    const first = await json.next();
    const start = json.offset;
    for await (const key of json.members()) {
      await (key === 'events' ? json.elements(() => this.add(json.value())) : json.skip());
    }
    if (first === Char.Quote && json.offset - start > '""'.length) {
      this.draft.builder.warn('Skipped the system trace (ftrace text), which Weft does not read.');
    }
  }

  /** The system names all that ran on the machine; only what the trace shows is wanted. */
  complete(): void {
    const { cast, builder, tables, texts } = this.draft;
    for (const { pid, tid, name } of this.names) {
      const process = cast.findProcess(pid);
      if (process === undefined) continue;
      if (tid === undefined && !builder.processes[process].name) cast.nameProcess(process, name);
      const thread = tid === undefined ? undefined : cast.findThread(process, tid);
      if (thread !== undefined && !texts.of(tables.actors.name[thread]))
        cast.nameActor(thread, name);
    }
  }

  private add(record: unknown): void {
    const { ph, pid, tid, name } = asFields(record);
    if (ph !== 'p' && ph !== 't') {
      return this.draft.repairs.leaveOut(ph === 'k' ? 'context switches' : 'system events');
    }
    this.draft.countEvent();
    this.names.push({
      pid: asText(pid),
      tid: ph === 't' ? asText(tid) : undefined,
      name: asText(name),
    });
  }
}
