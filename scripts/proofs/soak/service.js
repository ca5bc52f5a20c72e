// A service that never repeats itself: new paths, timers, tasks, locks and names of spans all the time.
import { readFile } from 'node:fs/promises';
import { createServer, get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Mutex } from 'async-mutex';
import { beginSpan } from 'weft-profiler';

const deadline = Date.now() + Number(process.argv[2]) * 1000;
console.log(process.pid);

const server = createServer(async function handle(request, response) {
  const mutex = new Mutex();
  await Promise.all([1, 2].map(() => mutex.runExclusive(() => sleep(1))));
  response.end(await readFile(import.meta.filename));
}).listen(0, '127.0.0.1');

await sleep(100);
for (let item = 0; Date.now() < deadline; item++) {
  const url = `http://127.0.0.1:${server.address().port}/items/x${item}`;
  await new Promise((done) => get(url, (response) => response.resume().on('end', done)));
  for (let part = 0; part < 5; part++) beginSpan(`part ${part} of item ${item}`).end();
  await sleep(5);
}
server.close();
