// One call to each kind of peer. Prints the ports, and what the calls took.
import { execFile, execSync, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import bcrypt from 'bcrypt';
import pLimit from 'p-limit';

const self = fileURLToPath(import.meta.url);
const later = (action) => setTimeout(action, 30);
const run = promisify(execFile);
// A shared key needs no certificate.
const secure = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2', checkServerIdentity() {} };
const psk = Buffer.alloc(16, 1);

async function listen(server, ...where) {
  await once(server.listen(...(where.length > 0 ? where : [0, '127.0.0.1'])).unref(), 'listening');
  return server.address().port;
}

async function main() {
  const echo = (socket) => socket.on('data', () => later(() => socket.end('pong')));
  const answer = (request, response) => request.url === '/never' || later(() => response.end('ok'));
  const path = join(process.argv[2], 'echo.sock');
  const ports = {
    http: await listen(http.createServer(answer)),
    http2: await listen(http2.createServer(answer)),
    tls: await listen(tls.createServer({ ...secure, pskCallback: () => psk }, echo)),
  };
  await listen(net.createServer(echo), path);

  for (const round of [1, 2]) await fetch(`http://127.0.0.1:${ports.http}/${round}`); // @fetch
  await pLimit(1)(function limited() {
    return fetch(`http://127.0.0.1:${ports.http}/limited`);
  });
  await once(http.get({ host: 'localhost', family: 4, port: ports.http }), 'response'); // @http
  const session = http2.connect(`http://127.0.0.1:${ports.http2}`);
  await once(session.request(), 'response'); // @http2
  const pskCallback = () => ({ psk, identity: 'test' });
  const encrypted = tls.connect({ ...secure, host: '127.0.0.1', port: ports.tls, pskCallback });
  encrypted.write('ping');
  await once(encrypted, 'data'); // @tls
  const local = net.connect(path);
  local.write('ping');
  await once(local, 'data'); // @unix
  await run('sleep', ['0.03']); // @child
  execSync('sleep 0.03'); // @execSync

  const worker = new Worker(self);
  worker.postMessage('ping');
  await once(worker, 'message'); // @worker
  const forked = fork(self);
  forked.send('ping');
  await once(forked, 'message'); // @fork

  const hashes = Array.from({ length: 6 }, () => bcrypt.hash('text', 9)); // @bcrypt
  await Promise.all([...hashes, readFile(self)]);

  // Long enough for the sampler to get a core on a busy machine.
  const text = JSON.stringify(Array.from({ length: 600_000 }, (_, id) => ({ id })));
  const parse = () => JSON.parse(text); // @parse
  const count = (rows) => rows.length; // @after
  count(parse());

  (async function unanswered() {
    await fetch(`http://127.0.0.1:${ports.http}/never`); // @unanswered
  })();
  (async function unsettled() {
    await new Promise(() => {}); // @unsettled
  })();
  (async function racing() {
    await Promise.race([new Promise(() => {}), sleep(1)]);
  })();
  const chatty = spawn('head', ['-c', '10000000', '/dev/zero']);
  (async function clogged() {
    await once(chatty, 'exit'); // @clogged
  })();
  await once(spawn('sh', ['-c', 'kill -9 $$']), 'exit'); // @killed
  for (let round = 0; round < 10; round++) await sleep(70);
  chatty.kill();
  console.log(JSON.stringify(ports));
  process.exit();
}

if (!isMainThread) parentPort.on('message', () => parentPort.postMessage('pong'));
else if (process.send) process.once('message', () => process.send('pong'));
else await main();
