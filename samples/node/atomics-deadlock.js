// Two workers take two mutexes in opposite orders. The main thread gives up on them after a while.
//
// Usage: node atomics-deadlock.js [--cured]
import { isMainThread, Worker, workerData } from 'node:worker_threads';

const [ACCOUNTS, LEDGER, STARTED] = [0, 1, 2];
const PATIENCE_MS = 1500;

function lock(cells, mutex) {
  while (Atomics.compareExchange(cells, mutex, 0, 1) !== 0) Atomics.wait(cells, mutex, 1);
}

function unlock(cells, mutex) {
  Atomics.store(cells, mutex, 0);
  Atomics.notify(cells, mutex, 1);
}

function transfer({ cells, order: [first, second], cured }) {
  lock(cells, first);
  // Each goes on only when the other has its first mutex, so that the deadlock is certain.
  Atomics.add(cells, STARTED, 1);
  while (!cured && Atomics.load(cells, STARTED) < 2);
  lock(cells, second);
  unlock(cells, second);
  unlock(cells, first);
}

if (isMainThread) {
  const cells = new Int32Array(new SharedArrayBuffer(12));
  const cured = process.argv.includes('--cured');
  for (const order of [[ACCOUNTS, LEDGER], cured ? [ACCOUNTS, LEDGER] : [LEDGER, ACCOUNTS]]) {
    new Worker(import.meta.filename, { workerData: { cells, order, cured } });
  }
  let stuckSince;
  setInterval(function giveUp() {
    if (Atomics.load(cells, STARTED) < 2) return;
    stuckSince ??= performance.now();
    if (performance.now() - stuckSince < PATIENCE_MS) return;
    console.log(`no progress for ${(performance.now() - stuckSince).toFixed(0)} ms`);
    process.exit();
  }, 250).unref();
} else {
  transfer(workerData);
  console.log('transferred');
}
