// Three workers contend for a mutex in shared memory, and do their work while they hold it.
//
// Usage: node atomics-contention.js [--cured]
import { isMainThread, threadId, Worker, workerData } from 'node:worker_threads';

const ROUNDS = 15;
const WORK_MS = 20;

function lock(mutex) {
  while (Atomics.compareExchange(mutex, 0, 0, 1) !== 0) Atomics.wait(mutex, 0, 1);
}

function unlock(mutex) {
  Atomics.store(mutex, 0, 0);
  Atomics.notify(mutex, 0, 1);
}

function compute() {
  const until = performance.now() + WORK_MS;
  while (performance.now() < until);
}

if (isMainThread) {
  const mutex = new Int32Array(new SharedArrayBuffer(4));
  const cured = process.argv.includes('--cured');
  for (let count = 0; count < 3; count++) {
    new Worker(import.meta.filename, { workerData: { mutex, cured } });
  }
} else {
  const { mutex, cured } = workerData;
  let waited = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (cured) compute();
    const asked = performance.now();
    lock(mutex);
    waited += performance.now() - asked;
    if (!cured) compute();
    unlock(mutex);
  }
  console.log(`worker ${threadId} waited ${waited.toFixed(1)} ms`);
}
