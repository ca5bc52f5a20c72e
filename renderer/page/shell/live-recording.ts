/** A recording made from this window, from its first events until it is saved or let go. */
import { batch, computed, type Signal, signal } from '@preact/signals';
import type { RecordingStatus, TraceInput } from '../../host';
import { openStore, type Store } from '../store/store';
import { absoluteUrl, host, inputOf } from './connect-host';
import { runJob } from './long-job';
import { saveUrl } from './save-blob';
import { attempt, type ShownTrace, problem, sentenceOf } from './shell-state';

/** From the start of one update to the start of the next. Updates never queue up. */
const UPDATE_MS = 200;
/** Leaves a slow machine some time for the program that is being recorded. */
const LEAST_REST_MS = 50;

export class LiveRecording {
  readonly status: Signal<RecordingStatus>;
  /** Holds the tail while recording goes on, and then the whole. */
  readonly store = signal<Store | undefined>(undefined);
  /** The whole recording, once it has ended and been read. */
  readonly trace = signal<ShownTrace | undefined>(undefined);
  readonly stopping = signal(false);
  /** Whether nothing more will be shown. */
  readonly settled = signal(false);
  readonly name = computed(() => {
    const { saved, file, title } = this.status.value;
    return saved && file ? file.name : title;
  });
  /** Whether closing it would lose something. */
  readonly unsaved = computed(() => {
    const { ended, file, saved } = this.status.value;
    return !saved && (!ended || file !== undefined);
  });
  private reported = false;
  private readonly id: string;
  private readonly closing = new AbortController();

  constructor(status: RecordingStatus) {
    this.id = status.id;
    this.status = signal(status);
    attempt(
      this.watch()
        .catch((error: unknown) => this.closing.signal.aborted || Promise.reject(error))
        .finally(() => (this.settled.value = true)),
    );
  }

  async stop(): Promise<void> {
    this.stopping.value = true;
    try {
      this.status.value = await host.stopRecording(this.id);
    } finally {
      this.stopping.value = false;
    }
  }

  /** Stops first if need be. The recording stays `unsaved` if the user cancels. */
  async save(): Promise<void> {
    if (!this.status.value.ended) await this.stop();
    const { file } = this.status.value;
    if (!file) return;
    if (!host.desktop) saveUrl(file.name, file.url);
    this.status.value = await (host.desktop?.saveRecording ?? host.markSaved)(this.id);
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.store.peek()?.close();
    await host.closeRecording(this.id);
  }

  private async watch(): Promise<void> {
    while (!this.status.value.ended) {
      const began = performance.now();
      // While the user looks around, a newer tail could push what they look at out of it.
      if (this.store.value?.view.following.value !== false)
        await this.showTail().catch((error: unknown) => this.reportOnce(error));
      const restMs = Math.max(LEAST_REST_MS, began + UPDATE_MS - performance.now());
      await new Promise((resolve) => setTimeout(resolve, restMs));
      this.closing.signal.throwIfAborted();
      const status = await host.recordingStatus(this.id);
      if (!this.status.value.ended) this.status.value = status;
    }
    await this.showWhole();
  }

  private async showTail(): Promise<void> {
    const { title, tailUrl } = this.status.value;
    const input: TraceInput = { name: title, data: absoluteUrl(tailUrl) };
    if (this.store.value) return this.store.value.replace([input]);
    const store = await openStore([input], { signal: this.closing.signal });
    store.view.following.value = true;
    this.store.value = store;
  }

  /** Ignores a tail that cannot be shown: the next may do, and errors would come five times a second. */
  private reportOnce(error: unknown): void {
    if (!this.reported && !this.closing.signal.aborted) problem.value = sentenceOf(error);
    this.reported = true;
  }

  private async showWhole(): Promise<void> {
    const { file } = this.status.value;
    const tail = this.store.value;
    if (!file) {
      this.store.value = undefined;
      return tail?.close();
    }
    // A new store, so that the tail stays in view if the user gives up on a very long recording.
    const store = await runJob('Reading the whole recording', (options) =>
      openStore([inputOf(file)], options),
    );
    const { signal } = this.closing;
    // Closing ends the tail's worker, which then never answers.
    const closed = new Promise((resolve) => signal.addEventListener('abort', resolve));
    if (store && tail && !signal.aborted) await Promise.race([carryView(tail, store), closed]);
    if (!store || signal.aborted) return store?.close();
    batch(() => {
      this.store.value = store;
      this.trace.value = { files: [file], store };
    });
    tail?.close();
  }
}

/** Keeps the lanes as the user arranged them and, if they had paused, all that they were looking at. */
async function carryView(tail: Store, whole: Store): Promise<void> {
  const [from, to] = [tail.view, whole.view];
  to.arrangement.value = from.arrangement.value;
  to.showsJitter.value = from.showsJitter.value;
  to.showsDrift.value = from.showsDrift.value;
  if (from.following.value) return;
  const traits = from.selection.value && (await tail.ask('traitsOf', from.selection.value));
  const selection = traits && (await whole.ask('subjectWith', traits));
  to.window.value = from.window.value;
  to.range.value = from.range.value;
  to.requestBox.value = from.requestBox.value;
  to.marks.value = from.marks.value;
  to.scrollTop = from.scrollTop;
  to.carryOver(tail.info.value, selection);
}
