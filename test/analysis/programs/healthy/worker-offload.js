import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';

if (isMainThread) {
  const worker = new Worker(import.meta.filename);
  let answers = 0;
  for (let job = 0; job < 3; job++) worker.postMessage(job);
  while (answers++ < 3) await once(worker, 'message');
  await worker.terminate();
} else {
  parentPort.on('message', function compute(job) {
    const until = performance.now() + 150;
    while (performance.now() < until);
    parentPort.postMessage(job);
  });
}
