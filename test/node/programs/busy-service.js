// A server that is too busy to be followed all the time, with two heartbeats and one long step.
import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const agent = new http.Agent({ keepAlive: true });
let count = 0;
const ticks = { heartbeat: 0, pulse: 0 };
const context = new AsyncLocalStorage();
let lostContexts = 0;
let isOver = false;

function audit() {
  for (const end = performance.now() + 300; performance.now() < end;);
}

const server = http.createServer(async (request, response) => {
  if (request.url === '/audit') audit();
  for (let awaits = 0; awaits < 100; awaits++) await null;
  await new Promise(setImmediate);
  if (request.url === '/slow') await sleep(300);
  if (request.url.startsWith('/items')) count++;
  response.end();
});
await once(server.listen(0, '127.0.0.1'), 'listening');

function get(path) {
  const options = { host: '127.0.0.1', port: server.address().port, path, agent };
  return new Promise((done) => http.get(options, (response) => response.resume().on('end', done)));
}

async function heartbeat() {
  while (!isOver) {
    ticks.heartbeat++;
    await sleep(50);
  }
}

async function client(name) {
  for (let id = 0; !isOver; id++) {
    await Promise.all([get(`/items/${id}`), sleep(2 + (id % 7))]);
    if (context.getStore() !== name) lostContexts++;
  }
}

const interval = setInterval(function pulse() {
  ticks.pulse++;
}, 40);
const running = [heartbeat(), ...['a', 'b', 'c'].map((name) => context.run(name, client, name))];
while (count < 700) await sleep(20 + Math.random() * 200);
await get('/audit');
// Slow requests that keep coming bring the next turn.
for (let round = 0; round < 4; round++) await get('/slow');
await sleep(500);
isOver = true;
clearInterval(interval);
await Promise.all(running);
agent.destroy();
server.close();
console.log(JSON.stringify({ ticks, count, lostContexts }));
