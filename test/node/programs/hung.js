// Hangs in a request and in a job, and only then begins to record itself.
import { once } from 'node:events';
import { get } from 'node:http';
import express from 'express';
import { start } from 'weft-profiler';

const waiters = [];
const take = () => new Promise((resolve) => waiters.push(resolve));
const pool = { take };

async function load() {
  await pool.take(); // @load
}
async function job() {
  await take().then(String); // @job
}
const app = express().get('/users/:name', async function show(request, response) {
  response.json(await load());
});
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
job();
for (const name of ['ann', 'bob']) get(`http://127.0.0.1:${server.address().port}/users/${name}`);
while (waiters.length < 3) await new Promise(setImmediate);

// The test says when to go on, since a timer would be the program's own activity.
start({ output: process.argv[2] }).then(function recording({ stop }) {
  console.log('recording');
  process.stdin.once('data', function goOn() {
    waiters[0]();
    stop().then(() => process.exit());
  });
});
