/** Work that the user waits for, such as reading a large file: with progress, and a way out. */
import { type Signal, signal } from '@preact/signals';
import type { JSX } from 'preact';
import { formatBytes } from '../../../core/text/units';
import type { LoadProgress } from '../store/store';
import { Modal } from './modal';

/** A job that ends sooner shows nothing, rather than a flash. */
const PATIENCE_MS = 200;

export interface JobOptions {
  readonly signal: AbortSignal;
  onProgress(progress: LoadProgress): void;
}

interface Job {
  readonly label: string;
  readonly progress: Signal<LoadProgress | undefined>;
  readonly slow: Signal<boolean>;
  cancel(): void;
}

export const job = signal<Job | undefined>(undefined);

/** Gives undefined if the user cancels, or starts another job. */
export async function runJob<Result>(
  label: string,
  work: (options: JobOptions) => Promise<Result>,
): Promise<Result | undefined> {
  job.peek()?.cancel();
  const aborter = new AbortController();
  const started: Job = {
    label,
    progress: signal(undefined),
    slow: signal(false),
    cancel() {
      aborter.abort();
      if (job.peek() === started) job.value = undefined;
    },
  };
  job.value = started;
  setTimeout(() => (started.slow.value = true), PATIENCE_MS);
  try {
    return await work({
      signal: aborter.signal,
      onProgress: (progress) => (started.progress.value = progress),
    });
  } catch (error) {
    if (aborter.signal.aborted) return undefined;
    throw error;
  } finally {
    if (job.peek() === started) job.value = undefined;
  }
}

export function JobProgress(): JSX.Element | null {
  if (!job.value?.slow.value) return null;
  const { label, progress, cancel } = job.value;
  const { bytesRead, totalBytes } = progress.value ?? { bytesRead: 0 };
  const partRead = totalBytes && bytesRead < totalBytes ? bytesRead / totalBytes : undefined;
  const ofTotal = totalBytes ? ` of ${formatBytes(totalBytes)}` : '';
  const isRead = totalBytes && bytesRead >= totalBytes;
  return (
    <Modal title={label} class="job" onCancel={cancel}>
      {partRead === undefined ? (
        <progress key="unknown" aria-label={label} />
      ) : (
        <progress key="known" aria-label={label} value={partRead} />
      )}
      <div class="dialog-buttons">
        <span class="muted">
          {isRead ? 'Finishing…' : bytesRead > 0 && formatBytes(bytesRead) + ofTotal}
        </span>
        <button onClick={cancel}>Cancel</button>
      </div>
    </Modal>
  );
}
