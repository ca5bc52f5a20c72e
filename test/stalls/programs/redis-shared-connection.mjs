// A blocking pop shares its connection with the cache.
import express from 'express';
import Redis from 'ioredis';
import { REDIS, serve, timed } from './support.mjs';

const client = new Redis(REDIS);
const app = express();
app.get('/next-job', async (request, response) => {
  response.json(await client.blpop('jobs', 0.7)); // culprit
});
app.get('/profile', async (request, response) => response.json(await timed(client.get('profile'))));
await client.ping();
await serve(app);
