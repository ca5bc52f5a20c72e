/**
 * Runs a job once at a time. Calls that come while it runs are served by one more run, so the worker
 * never has a queue of questions that nobody wants answered any more.
 */
export function oneAtATime(job: () => Promise<void>): () => void {
  let isRunning = false;
  let isWanted = false;
  const run = async (): Promise<void> => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      // Lets the changes that are made together with this one come in first.
      await Promise.resolve();
      while (isWanted) {
        isWanted = false;
        await job();
      }
    } finally {
      isRunning = false;
    }
  };
  return () => void run();
}
