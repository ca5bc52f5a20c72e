const { fork } = require('node:child_process');
const cluster = require('node:cluster');
const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const threads = require('node:worker_threads');

const [MUTEX, GO] = [0, 1];

async function withWorkers() {
  const cells = new Int32Array(new SharedArrayBuffer(8));
  const unrelated = new Int32Array(new SharedArrayBuffer(8));
  const [direct, passed] = [new threads.MessageChannel(), new threads.MessageChannel()];
  const workerData = { cells, port: direct.port1 };
  const worker = new threads.Worker(__filename, { workerData, transferList: [direct.port1] });

  Atomics.compareExchange(cells, MUTEX, 0, 1); // @taken
  async function awaitsCell() {
    await Atomics.waitAsync(cells, GO, 0).value; // @waitAsync
  }
  const awaited = awaitsCell();
  await once(worker, 'message');
  // Wakes nobody, but tells whether the worker is waiting yet.
  while (Atomics.notify(cells, MUTEX) === 0) await sleep(10);
  await sleep(30);
  Atomics.store(cells, MUTEX, 0);
  Atomics.notify(cells, MUTEX);
  Atomics.wait(unrelated, MUTEX, 0, 5); // @timed-out
  await awaited;

  worker.on('message', function onAnswer() {
    // A worker that is terminated inside postMessage has not yet noted the message.
    while (Atomics.load(cells, GO) !== 2);
    if (process.env.WEFT_NODE_ADDON !== '0') worker.terminate();
  });
  process.nextTick(function sendDirect() {
    direct.port2.postMessage('polled');
    passed.port2.postMessage('sent before the port left');
    worker.postMessage(passed.port1, [passed.port1]);
  });
  await once(worker, 'exit');
}

function inWorker({ cells, port }) {
  threads.parentPort.postMessage('started');
  while (Atomics.compareExchange(cells, MUTEX, 0, 1) !== 0) Atomics.wait(cells, MUTEX, 1); // @wait
  Atomics.store(cells, GO, 1);
  Atomics.notify(cells, GO);
  threads.parentPort.on('message', function onPort(passed) {
    threads.receiveMessageOnPort(port);
    passed.on('message', function onPassed() {
      threads.parentPort.postMessage('done');
      cells[GO] = 2;
      // Without the addon, a worker that is terminated loses its last moments.
      if (process.env.WEFT_NODE_ADDON === '0') process.exit();
    });
  });
}

async function withChild(child) {
  child.on('message', function onPong() {
    child.disconnect();
  });
  process.nextTick(function sendPing() {
    child.send('ping');
  });
  await once(child, 'exit');
}

async function main() {
  await withWorkers();
  await Promise.all([withChild(fork(__filename)), withChild(cluster.fork())]);
}

if (!threads.isMainThread) {
  inWorker(threads.workerData);
} else if (process.send) {
  process.on('message', function onPing() {
    process.send('pong');
  });
} else {
  main();
}
