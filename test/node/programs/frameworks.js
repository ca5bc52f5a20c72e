import { once } from 'node:events';
import express from 'express';
import Fastify from 'fastify';
import Piscina from 'piscina';

const ROUNDS = 50;
const pool = new Piscina({
  filename: new URL('square.js', import.meta.url).href,
  minThreads: 2,
  maxThreads: 2,
});

const app = express().use(express.json());
app.get('/users/:id', async (request, response) => response.json(await pool.run(3)));
app.post('/orders', function placeOrder(request, response) {
  for (const until = Date.now() + (request.body.isSlow ? 150 : 0); Date.now() < until;); // @order
  response.end();
});
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');

const fastify = Fastify();
fastify.addHook('preHandler', async () => {});
fastify.get('/stock', async () => ({ left: await pool.run(4) }));
const fastifyAddress = await fastify.listen({ host: '127.0.0.1', port: 0 });
const expressAddress = `http://127.0.0.1:${server.address().port}`;

async function client(url, options) {
  for (let round = 0; round < ROUNDS; round++) await (await fetch(url, options?.(round))).text();
}

await Promise.all([
  client(`${expressAddress}/users/7?fields=name`),
  client(`${fastifyAddress}/stock`),
  client(`${expressAddress}/orders`, (round) => ({
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ isSlow: round === 10 }),
  })),
]);
server.close();
server.closeAllConnections();
await Promise.all([fastify.close(), pool.destroy()]);
