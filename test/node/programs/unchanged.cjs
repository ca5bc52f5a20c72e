// Prints what an agent could disturb.
const { AsyncLocalStorage } = require('node:async_hooks');
const crypto = require('node:crypto');
const fs = require('node:fs');
const { promisify } = require('node:util');
const { Worker } = require('node:worker_threads');

console.log(Promise.resolve(1), new Promise(() => {}));
console.log(process.eventNames(), process.getActiveResourcesInfo(), Object.keys(require.cache));
console.log(Object.keys(globalThis), Object.keys(process), Error.stackTraceLimit);
for (const call of [fs.readFileSync, fs.read, crypto.pbkdf2, Atomics.wait]) {
  console.log(call, call.name, call.length, Reflect.ownKeys(call));
}

function deep(depth, fail) {
  return depth === 0 ? fail() : [deep(depth - 1, fail)];
}
for (const fail of [() => fs.readFileSync('/no such file'), () => fs.stat(1, () => {})]) {
  try {
    deep(12, fail);
  } catch (error) {
    console.log(error.stack);
  }
}

function order(done) {
  const seen = [];
  setTimeout(() => seen.push('timeout', new Error('in a timer').stack), 1);
  setImmediate(() => seen.push('immediate'));
  queueMicrotask(() => seen.push('microtask'));
  Promise.resolve(Promise.resolve()).then(() => process.nextTick(() => seen.push('tick of then')));
  (async () => seen.push(await (async () => Promise.resolve('await'))()))();
  process.nextTick(() => seen.push('tick'));
  setTimeout(() => done(seen), 1);
}

async function main() {
  console.log(await promisify(fs.exists)(__filename));
  await promisify(fs.stat)(__filename);
  console.log(await new Promise((resolve) => fs.stat(__filename, () => order(resolve))));

  const storage = new AsyncLocalStorage();
  const stored = (name) =>
    storage.run(name, async () => {
      await new Promise((resolve) => setTimeout(resolve, 2));
      await fs.promises.stat(__filename);
      return new Promise((resolve) => process.nextTick(() => resolve(storage.getStore())));
    });
  console.log(await Promise.all([stored('one'), stored('two')]));

  Promise.reject(new Error('nobody handles this'));
  console.log(
    await new Promise((resolve) =>
      process.once('unhandledRejection', (error) => resolve(error.message)),
    ),
  );
  setImmediate(() => {
    throw new Error('nobody catches this');
  });
  console.log(
    await new Promise((resolve) =>
      process.once('uncaughtException', (error) => resolve(error.message)),
    ),
  );

  const alive = setInterval(() => {}, 1000);
  process.kill(process.pid, 'SIGUSR2');
  console.log(await new Promise((resolve) => process.once('SIGUSR2', resolve)));
  clearInterval(alive);

  const worker = new Worker('process.exit(7)', { eval: true });
  console.log(worker.threadId, await new Promise((resolve) => worker.on('exit', resolve)));
  process.exitCode = 3;
}

process.on('SIGUSR2', () => {});
process.on('worker', () => console.log('a worker'));
process.on('beforeExit', () => console.log('before exit'));
process.on('exit', (code) => console.log('exit', code, new Error().stack));
main();
