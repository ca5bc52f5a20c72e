import type { Recording } from '../capture/recording';

const WATCH_MS = 50;

/** Stops the recording of an attached process once `isOver`. */
export function stopWhen(isOver: () => boolean, runs: () => boolean, recording: Recording): void {
  const watch = setInterval(() => {
    if (!isOver()) return;
    clearInterval(watch);
    // A failure to save reaches the caller through `recording.saved`.
    recording.stop(runs() ? null : 'unknown').catch(() => {});
  }, WATCH_MS);
  const end = (): void => clearInterval(watch);
  recording.saved.then(end, end);
}
