export interface StartedWorker {
  readonly worker: Worker;
  readonly failed: Promise<Error>;
}

/** Where boot.ts, which is a bundle of its own, leaves the worker for the first store. */
const shelf = globalThis as { spareWorker?: StartedWorker };

function start(): StartedWorker {
  // An HTML export has no second file, so it carries the code inline.
  const inline = document.getElementById('worker-code')?.textContent;
  const worker = new Worker(
    inline ? URL.createObjectURL(new Blob([inline], { type: 'text/javascript' })) : 'worker.js',
  );
  const failed = new Promise<Error>((resolve) =>
    worker.addEventListener('error', ({ message }) =>
      resolve(new Error(message || 'The reader did not start.')),
    ),
  );
  return { worker, failed };
}

export function prepareWorker(): void {
  shelf.spareWorker ??= start();
}

/** A worker for one store. */
export function takeWorker(): StartedWorker {
  const started = shelf.spareWorker ?? start();
  shelf.spareWorker = undefined;
  return started;
}
