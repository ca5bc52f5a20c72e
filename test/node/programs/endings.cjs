// Callbacks that follow each other with no turn of the microtask queue between them.
const { AsyncResource } = require('node:async_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');

function spin(ms) {
  for (const until = Date.now() + ms; Date.now() < until;);
}

async function lastWords() {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const code = `const { parentPort, workerData } = require('node:worker_threads');
    parentPort.postMessage(1); parentPort.postMessage(2); workerData[0] = 1;`;
  const worker = new Worker(code, { eval: true, workerData: cell });
  worker.on('message', function onLastWord() {});
  const exited = new Promise((resolve) =>
    worker.on('exit', function onExit() {
      resolve();
    }),
  );
  // Node hears of the exit first if it does not look until the worker is gone.
  while (Atomics.load(cell, 0) === 0);
  spin(300);
  await exited;
}

async function main() {
  process.on('uncaughtException', () => {});
  setTimeout(function throws() {
    throw new Error('caught by the process');
  }, 5);
  setTimeout(function afterThrow() {}, 5);
  await sleep(20);

  process.nextTick(function throwingTick() {
    process.nextTick(function afterThrowingTick() {});
    throw new Error('caught by the process');
  });
  await sleep(1);
  for (let round = 0; round < 1000; round++) {
    process.nextTick(function evenTick() {});
    process.nextTick(function oddTick() {});
  }
  await sleep(1);

  queueMicrotask(function firstMicrotask() {});
  queueMicrotask(function secondMicrotask() {});
  const resource = new AsyncResource('Inner');
  setImmediate(function outer() {
    resource.runInAsyncScope(() => spin(5));
    process.nextTick(function innerTick() {
      resource.runInAsyncScope(() => spin(5));
    });
  });
  setImmediate(function beforeIdle() {});
  await sleep(500);
  await lastWords();
}

main();
