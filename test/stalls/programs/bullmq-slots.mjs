// Slow jobs take both slots of a worker, and quick ones that requests wait for stay in Redis.
import { Queue, QueueEvents, Worker } from 'bullmq';
import express from 'express';
import { REDIS, serve, UPSTREAM } from './support.mjs';

const { hostname: host, port } = new URL(REDIS);
const connection = { host, port };
const queue = new Queue('jobs', { connection });
const events = new QueueEvents('jobs', { connection });

async function render() {
  await fetch(`${UPSTREAM}/?ms=900`); // culprit
}
async function mail() {
  await fetch(`${UPSTREAM}/?ms=5`);
}
const work = (job) => (job.name === 'render' ? render() : mail());
const worker = new Worker('jobs', work, { connection, concurrency: 2 });
await Promise.all([worker.waitUntilReady(), events.waitUntilReady(), mail()]);

const app = express();
app.get('/report', async (request, response) => {
  await queue.add('render', {});
  response.end();
});
app.get('/code', async (request, response) => {
  const job = await queue.add('mail', {});
  await job.waitUntilFinished(events);
  response.end();
});
await serve(app);
