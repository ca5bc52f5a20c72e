import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import * as weft from 'weft-profiler';

const described = weft.describeLock('printer');
let queue = Promise.resolve();

async function lock() {
  const turn = described.request(); // @request
  const before = queue;
  let release;
  queue = new Promise((resolve) => (release = resolve));
  await before;
  turn.acquired();
  return () => (turn.released(), release());
}

async function first() {
  const release = await lock();
  await weft.span('printing', () => sleep(30)); // @span
  release();
}

async function second() {
  (await lock())();
  weft.mark('printed'); // @mark
}

async function work() {
  await Promise.all([first(), second()]);
  for (let count = 0; count < 4; count++) weft.tick('frame', 16);
  return weft.span('adding', () => 1 + 1);
}

/** The fewest threads and descriptors that it has for a while, since some are still being closed. */
async function counts() {
  let fewest = [Infinity, Infinity];
  for (let look = 0; look < 30; look++, await sleep(10)) {
    fewest = ['task', 'fd'].map((kind, at) =>
      Math.min(fewest[at], readdirSync(`/proc/self/${kind}`).length),
    );
  }
  return fewest;
}
const [output] = process.argv.slice(2);
const result = { before: weft.isRecording(), sum: await work(), counts: [] };

if (output) {
  const ticking =
    'setInterval(function inWorker() { require("worker_threads").parentPort.postMessage(require("weft-profiler").isRecording()) }, 10)';
  const worker = new Worker(ticking, { eval: true });
  const workerIs = (recorded) =>
    new Promise((resolve) => worker.on('message', (is) => is === recorded && resolve()));
  const interval = setInterval(function older() {}, 10);
  result.badOutput = await weft.start({ output: '/no/such/folder/trace.weft' }).catch(String);
  for (let round = 0; round < 3; round++) {
    const recording = await weft.start({ output });
    result.second = await weft.start({ output: `${output}.second` }).catch(String);
    await workerIs(true);
    await work();
    result.saved = await recording.stop();
    await workerIs(false);
    await sleep(100);
    if (process.platform === 'linux') result.counts.push(await counts());
  }
  clearInterval(interval);
  await worker.terminate();
}
console.log(JSON.stringify({ ...result, after: weft.isRecording() }));
