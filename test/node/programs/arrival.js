// Starts to record itself while a worker waits and the lock libraries are in use.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Mutex } from 'async-mutex';
import pLimit from 'p-limit';
import PQueue from 'p-queue';
import { isRecording, start } from 'weft-profiler';

if (isMainThread) {
  const cell = new Int32Array(new SharedArrayBuffer(8));
  const worker = new Worker(import.meta.filename, { workerData: cell });
  await once(worker, 'message');
  const [accounts, mail, uploads] = [new Mutex(), new PQueue({ concurrency: 1 }), pLimit(1)];
  const work = () => sleep(5);
  const use = () => [accounts.runExclusive(work), mail.add(work), uploads(work)];
  const taken = new Mutex();
  await taken.acquire();

  const recording = await start({ output: process.argv[2] });
  for (let round = 0; round < 30; round++) await Promise.all([...use(), ...use()]);
  const next = taken.acquire();
  await sleep(1);
  taken.release();
  await next;
  // The worker says whether the agent has reached it, and waits again if not.
  do Atomics.notify(cell, 0);
  while (!(await Promise.race([once(worker, 'message'), sleep(500, [])]))[0]);
  await recording.stop();
  await worker.terminate();
} else {
  parentPort.postMessage('started');
  do
    Atomics.wait(workerData, 0, 0); // @found
  while (!isRecording());
  parentPort.postMessage(true);
}
