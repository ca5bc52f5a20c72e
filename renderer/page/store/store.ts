import { batch, computed, type ReadonlySignal, type Signal, signal } from '@preact/signals';
import { proxy, type Remote, wrap } from 'comlink';
import type { TraceInfo } from '../../../core/model/model';
import { messageOf, UserError } from '../../../core/user-error';
import type { TraceInput } from '../../host';
import { ViewState } from '../view-state';
import type { Answer, QueryArgs, QueryName } from '../../worker/queries';
import type { LoadProgress } from '../../shared/read-inputs';
import { takeWorker } from './start-worker';
import type { Outline, TraceHolder } from '../../worker/trace-holder';

export type { LoadProgress };

export interface OpenOptions {
  readonly onProgress?: (progress: LoadProgress) => void;
  readonly signal?: AbortSignal;
}

/** An open trace. Its model stays in a worker, which answers questions about it. */
export class Store {
  /** A new one whenever answers may have changed: after the analysis, and for a newer trace. */
  readonly outline: ReadonlySignal<Outline>;
  readonly info: ReadonlySignal<TraceInfo>;
  readonly view: ViewState;
  /** Why a question went unanswered, for the reader. */
  readonly failure = signal<string | undefined>(undefined);
  private readonly latest: Signal<Outline>;
  private analysis?: Promise<void>;

  constructor(
    private readonly worker: Worker,
    private readonly holder: Remote<TraceHolder>,
    outline: Outline,
  ) {
    this.outline = this.latest = signal(outline);
    this.info = computed(() => this.outline.value.info);
    this.view = new ViewState(this);
  }

  /** Runs one of the functions of queries.ts in the worker. */
  async ask<Name extends QueryName>(name: Name, ...args: QueryArgs<Name>): Promise<Answer<Name>> {
    return (await this.reported(this.holder.ask(name, args))) as Answer<Name>;
  }

  /** Analyses a trace that was too large to be analysed before its lanes were shown. */
  async analyse(): Promise<void> {
    if (this.latest.peek().isAnalysed) return;
    this.analysis ??= this.reported(this.holder.analyse()).then(
      (outline) => void (this.latest.value = outline),
    );
    return this.analysis;
  }

  /** To be called after a query that changed the analysis, such as one that adds a series. */
  async refresh(): Promise<void> {
    this.latest.value = await this.holder.outline();
  }

  /** Swaps in a newer version of the same recording, and keeps the view as it is. */
  async replace(files: readonly TraceInput[]): Promise<void> {
    await read(this.holder, files);
    const before = this.info.peek();
    const { outline, selection } = await this.holder.swap(this.view.selection.peek());
    batch(() => {
      this.latest.value = outline;
      this.view.carryOver(before, selection);
    });
  }

  close(): void {
    this.worker.terminate();
  }

  private reported<T>(answer: Promise<T>): Promise<T> {
    answer.catch((error: unknown) => (this.failure.value = messageOf(error)));
    return answer;
  }
}

async function read(
  holder: Remote<TraceHolder>,
  files: readonly TraceInput[],
  onProgress?: OpenOptions['onProgress'],
): Promise<void> {
  try {
    await holder.read(files, onProgress && proxy(onProgress));
  } catch (error) {
    // An error keeps its name on the way out of a worker, but not its class.
    throw error instanceof Error && error.name === 'UserError'
      ? new UserError(error.message)
      : error;
  }
}

/** Rejects with a `UserError` for a file that cannot be read, and with the signal's reason. */
export async function openStore(
  files: readonly TraceInput[],
  options: OpenOptions = {},
): Promise<Store> {
  const { onProgress, signal } = options;
  signal?.throwIfAborted();
  const { worker, failed } = takeWorker();
  const holder = wrap<TraceHolder>(worker);
  const stopped = new Promise<never>((_, reject) => {
    signal?.addEventListener('abort', () => reject(signal.reason));
    void failed.then(reject);
  });
  try {
    const opened = read(holder, files, onProgress).then(() => holder.swap());
    return new Store(worker, holder, (await Promise.race([opened, stopped])).outline);
  } catch (error) {
    worker.terminate();
    throw error;
  }
}
