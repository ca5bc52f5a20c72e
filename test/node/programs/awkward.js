// Long steps in places where an interrupt is least welcome, and workers that end at any moment.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';

/** `(func (export "spin") (param i32) (loop (br_if 0 (local.tee 0 (i32.sub (local.get 0) (i32.const 1))))))` */
const SPIN =
  '0061736d0100000001050160017f0003020100070801047370696e00000a10010e000340200041016b22000d000b0b';

function backtrack() {
  return /^(a+)+$/.test(`${'a'.repeat(25)}!`); // @regexp
}

async function awkward() {
  await turn();
  const results = [backtrack()];
  await turn();
  const rows = Array.from({ length: 200_000 }, (_, id) => ({ id, name: `row ${id}` }));
  results.push(JSON.parse(JSON.stringify(rows)).length, String(3n ** 300_000n).length);
  new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(SPIN, 'hex'))).exports.spin(1e8);
  try {
    runInNewContext(
      'while (true) Promise.resolve().then(() => {})',
      {},
      { timeout: 40, microtaskMode: 'afterEvaluate' },
    );
  } catch (error) {
    results.push(error.code);
  }
  await sleep(1);
  return results;
}

async function endWorker(code, afterMs) {
  const worker = new Worker(`require('worker_threads').parentPort.postMessage(0); ${code}`, {
    eval: true,
  });
  const exited = once(worker, 'exit');
  await once(worker, 'message');
  await sleep(afterMs);
  await worker.terminate();
  await exited;
}

async function main() {
  const results = await awkward();
  await Promise.all([
    endWorker('while (true);', 50),
    endWorker('(async () => { while (true) await null })()', 20),
    endWorker('Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)', 0),
    endWorker('setInterval(() => process.exit())', 30),
  ]);
  setImmediate(function last() {
    console.log(results.join());
  });
}

new AsyncLocalStorage().run('with hooks of its own', main);
