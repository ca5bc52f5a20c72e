// Two workers that have taken two mutexes in opposite orders.
const { isMainThread, Worker, workerData } = require('node:worker_threads');

const STARTED = 2;

function lock(cells, mutex) {
  while (Atomics.compareExchange(cells, mutex, 0, 1) !== 0) Atomics.wait(cells, mutex, 1);
}

if (isMainThread) {
  const cells = new Int32Array(new SharedArrayBuffer(12));
  for (const first of [0, 1]) new Worker(__filename, { workerData: { cells, first } });
  const watch = setInterval(() => {
    if (Atomics.load(cells, STARTED) < 2) return;
    clearInterval(watch);
    console.log('stuck');
  }, 200);
} else {
  const { cells, first } = workerData;
  lock(cells, first);
  Atomics.add(cells, STARTED, 1);
  while (Atomics.load(cells, STARTED) < 2);
  lock(cells, 1 - first);
}
