// Asks each framework for each of its routes, and prints how long the handlers took.
import { once } from 'node:events';
import { readFile } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import Router from '@koa/router';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import Koa from 'koa';

const measured = [];

function withExpress(express, name) {
  const app = express().use(express.json());
  const repos = express.Router();
  repos.get('/:repo', (request, response) => response.end()); // @repo
  repos.get('/:repo/broken', (request, response, next) => setImmediate(next, new Error('no')));
  const admin = express();
  admin.get('/', (request, response) => response.end());
  app.use(`/${name}/orgs/:org/repos`, repos);
  app.use(`/${name}/admin/:section`, admin);
  app.use((request, response, next) => readFile(new URL(import.meta.url), () => next()));
  app.post(`/${name}/users/:name`, async (request, response) => {
    await sleep(request.body.ms);
    response.status(201).end();
  });
  app.use((error, request, response, next) =>
    response.headersSent ? next(error) : response.status(500).end(),
  );
  return http.createServer(app);
}

async function withFastify() {
  const app = Fastify();
  const plugin = async (scope) => {
    scope.get('/users/me', async () => 'me');
    scope.get('/users/:name', async () => 'other'); // @fastify
    scope.get('/files/*', async () => 'file');
  };
  await app.register(plugin, { prefix: '/fastify' }).ready();
  return app.server;
}

function withKoa(create) {
  const inner = new Router().use((context, next) => next());
  inner.get('/:name', (context) => (context.body = 'ok')); // @koa
  const outer = new Router({ prefix: '/koa' }).use('/users', inner.routes());
  return create(new Koa().use(outer.routes()).callback());
}

async function listen(server) {
  server.prependListener('request', (request, response) => {
    const start = performance.now();
    response.on('finish', () => measured.push(performance.now() - start));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

async function ask(server, ...paths) {
  const origin = await listen(server);
  const headers = { 'content-type': 'application/json' };
  for (const path of paths) {
    const options = /express.*users/.test(path) && { method: 'POST', headers, body: '{"ms":200}' };
    const signal = path === '/abandoned' ? AbortSignal.timeout(200) : undefined;
    await fetch(origin + path, { ...options, signal }).then((answer) => answer.text(), String);
  }
}

for (const [name, express] of Object.entries({ express4, express5 })) {
  const paths = ['orgs/acme/repos/weft', 'orgs/acme/repos/weft/broken', 'admin/mail', 'users/ann'];
  await ask(withExpress(express, name), ...paths.map((path) => `/${name}/${path}`));
}
await ask(await withFastify(), '/fastify/users/me', '/fastify/users/ann', '/fastify/files/a/b');
await ask(withKoa(http.createServer), '/koa/users/ann');
const session = http2.connect(await listen(withKoa(http2.createServer)));
await once(session.request({ ':path': '/koa/users/bob' }).resume(), 'close');
const bare = http.createServer(
  (request, response) => request.url === '/abandoned' || response.end(),
);
await ask(bare, '/v1/orders/42;jsessionid=x?page=2', '/abandoned');
await sleep(50);
console.log(JSON.stringify(measured));
process.exit();
