// Keeps the main thread, two workers and the thread pool busy with work whose results never vary.
// Each line of input is answered with figures. At its end, every result that was seen is printed.
import { createHash } from 'node:crypto';
import { createInterface } from 'node:readline';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { deflate } from 'node:zlib';

const rows = () => JSON.stringify(Array.from({ length: 500 }, (_, n) => ({ n, root: n ** 0.5 })));
const digest = (data) => createHash('md5').update(data).digest('hex');

async function calculate() {
  let total = 0;
  for (const { root } of JSON.parse(rows())) total += root > 20 ? await root : root;
  return digest(String(total));
}

async function main() {
  const results = new Set();
  let [jobs, pauseMs, lastJob, isOver] = [0, 0, performance.now(), false];
  const repeat = async (name, work) => {
    while (!isOver) {
      results.add(`${name} ${await work()}`);
      const now = performance.now();
      [jobs, pauseMs, lastJob] = [jobs + 1, Math.max(pauseMs, now - lastJob), now];
    }
  };
  const workers = [1, 2].map(() => new Worker(new URL(import.meta.url)));
  const ask = (worker) => new Promise((done) => worker.once('message', done).postMessage(0));
  const loops = [
    repeat('main', () => nextTurn().then(calculate)),
    repeat('pool', async () => digest(await promisify(deflate)(rows()))),
    ...workers.map((worker, at) => repeat(`worker ${at}`, () => ask(worker))),
  ];
  while (results.size < loops.length) await nextTurn();
  console.log('ready');

  const input = createInterface({ input: process.stdin });
  input.on('line', () => {
    const { user, system } = process.cpuUsage();
    console.log(JSON.stringify({ work: [[jobs, (user + system) / 1000]], pauseMs }));
    pauseMs = 0;
  });
  input.on('close', async () => {
    isOver = true;
    await Promise.all(loops);
    await Promise.all(workers.map((worker) => worker.terminate()));
    console.log([...[...results].sort(), process.debugPort].join('\n'));
  });
}

if (isMainThread) await main();
else parentPort.on('message', async () => parentPort.postMessage(await calculate()));
