import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, Worker, workerData } from 'node:worker_threads';

if (isMainThread) {
  const jobs = new Int32Array(new SharedArrayBuffer(4));
  const workers = [0, 1].map(() => new Worker(import.meta.filename, { workerData: jobs }));
  await Promise.all(workers.map((worker) => once(worker, 'online')));
  await sleep(300);
  Atomics.add(jobs, 0, 1);
  Atomics.notify(jobs, 0);
  await sleep(300);
  process.exit();
} else {
  for (;;) Atomics.wait(workerData, 0, Atomics.load(workerData, 0));
}
