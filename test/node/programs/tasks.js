import { execFileSync } from 'node:child_process';
import { pbkdf2, pbkdf2Sync } from 'node:crypto';
import { once } from 'node:events';
import { promises, readFile, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzip, gzipSync } from 'node:zlib';

const nap = (milliseconds) => new Promise((resolve) => setTimeout(() => resolve(), milliseconds));
const measured = {};

function spin(milliseconds) {
  const start = process.cpuUsage();
  while (process.cpuUsage(start).user < milliseconds * 1000) {
    for (let count = 0; count < 1e6; count++); // @spin
  }
}

async function inner() {
  await nap(3); // @nap
  await 'a plain value';
  return sleep(2);
}

// prettier-ignore
async function outer() { // @outer
  await inner();
  await sleep(4, undefined, { signal: new AbortController().signal }); // @abortable
  await promises.readFile(import.meta.filename); // @promised
}

async function forgotten() {
  await sleep(1);
}

async function crowd() {
  await null;
}

async function lateSleeper() {
  const start = performance.now();
  setImmediate(function hog() {
    spin(150);
  });
  await sleep(10);
  measured.lateMs = performance.now() - start - 10;
}

function callbacks(done) {
  process.nextTick(function onTick() {}); // @tick
  queueMicrotask(function onMicrotask() {}); // @microtask
  clearTimeout(setTimeout(function neverCalled() {}, 1));
  const cleared = setInterval(function clearedInterval() {}, 60_000);
  clearInterval(cleared);
  readFile(import.meta.filename, function onFile() {
    gzip('text', () =>
      pbkdf2('a', 'b', 1, 8, 'sha1', function onKey() {
        setTimeout(done, 250);
      }),
    );
  });
}

async function sockets() {
  const server = createServer(function onConnection(socket) {
    socket.end('hello');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await once(
    connect(server.address().port, '127.0.0.1').on('data', function onGreeting() {}),
    'close',
  );
  server.close();
}

function synchronous() {
  readFileSync(import.meta.filename); // @readFileSync
  gzipSync('text'); // @gzipSync
  pbkdf2Sync('a', 'b', 1, 8, 'sha1'); // @pbkdf2Sync
  const start = performance.now();
  execFileSync('sleep', ['0.05']); // @execFileSync
  measured.childMs = performance.now() - start;
  globalThis.gc();
}

function repeats(done) {
  let [polls, refreshes] = [0, 0];
  function poll() {
    if (++polls < 5) readFile(import.meta.filename, () => setTimeout(poll, 20));
    else done();
  }
  setTimeout(poll, 20);
  const timer = setTimeout(function refreshed() {
    if (++refreshes < 4) timer.refresh();
  }, 5);
}

async function main() {
  forgotten();
  await Promise.all([outer(), outer()]);
  await Promise.all([lateSleeper()]);
  await new Promise(callbacks);
  await sockets();
  await new Promise(repeats);
  synchronous();
  await Promise.all(Array.from({ length: 12_000 }, crowd));
  console.log(JSON.stringify(measured));
}

spin(50);
main();
