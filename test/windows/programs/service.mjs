// A heartbeat with a hog in its way, and a worker that computes. It ends once argv[2] exists.
import { existsSync } from 'node:fs';
import { url } from 'node:inspector';
import { isMainThread, Worker } from 'node:worker_threads';

function spin(ms) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

if (isMainThread) {
  setInterval(function heartbeat() {}, 50);
  setInterval(function hog() {
    spin(80);
  }, 330);
  new Worker(new URL(import.meta.url)).once('message', () => {
    console.log(`ready ${process.pid}`);
  });
  setInterval(() => {
    if (!existsSync(process.argv[2])) return;
    console.log(`ends with the inspector ${url() ? 'open' : 'shut'}`);
    process.exit(7);
  }, 100);
} else {
  const { parentPort } = await import('node:worker_threads');
  setInterval(function crunch() {
    spin(60);
    parentPort.postMessage('done');
  }, 500);
}
