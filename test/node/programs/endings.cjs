// Callbacks that follow each other with no turn of the microtask queue between them.
const { AsyncResource } = require('node:async_hooks');
const { once } = require('node:events');
const { connect, createServer } = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { runInNewContext } = require('node:vm');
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

async function throwingSocket() {
  let accepted = 0;
  let resolve;
  const promise = new Promise((given) => (resolve = given));
  const server = createServer((socket) => {
    if (accepted++ === 0)
      socket.on('data', function firstSocket() {
        throw new Error('caught by the process');
      });
    else
      socket.on('data', function secondSocket() {
        resolve();
      });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const clients = [0, 1].map(() => connect(server.address().port, '127.0.0.1'));
  while (accepted < 2 || clients.some((client) => client.connecting)) await sleep(5);
  for (const client of clients) client.write('x');
  await promise;
  for (const client of clients) client.destroy();
  server.close();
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

  await throwingSocket();
  setImmediate(function usesContext() {
    runInNewContext('Promise.resolve().then(() => {})', {}, { microtaskMode: 'afterEvaluate' });
    spin(10);
  });
  await sleep(30);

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
  await new Promise((resolve) => {
    process.once('beforeExit', () => {
      resolve();
      process.nextTick(function lastTick() {});
    });
  });
  spin(10);
}

main();
