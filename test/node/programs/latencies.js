// Serves one route with each framework, and prints the durations that each server measured.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import Router from '@koa/router';
import { Controller, Get, Module, Param } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import express from 'express';
import Fastify from 'fastify';
import Koa from 'koa';

const REQUESTS = 30;
// A shared key needs no certificate.
const psk = Buffer.alloc(16, 1);
const secure = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2', checkServerIdentity() {} };
const agent = new https.Agent({ ...secure, pskCallback: () => ({ psk, identity: 'test' }) });

async function answer(id) {
  await sleep(id % 10 === 0 ? 900 : 300);
  return 'ok';
}
const bare = async (request, response) => response.end(await answer(request.url.split('/')[2]));

async function nest() {
  class Orders {
    async find(id) {
      return await answer(id);
    }
  }
  const { prototype } = Orders;
  Param('order')(prototype, 'find', 0);
  Get(':order')(prototype, 'find', Object.getOwnPropertyDescriptor(prototype, 'find'));
  Controller('nest')(Orders);
  class Shop {}
  Module({ controllers: [Orders] })(Shop);
  return (await (await NestFactory.create(Shop, { logger: false })).init()).getHttpServer();
}

const fastify = Fastify().get('/fastify/:order', ({ params }) => answer(params.order));
const router = new Router().get('/koa/:order', async (context) => {
  context.body = await answer(context.params.order);
});
const servers = {
  express: http.createServer(express().get('/express/:order', bare)),
  fastify: (await fastify.ready()).server,
  koa: http.createServer(new Koa().use(router.routes()).callback()),
  nest: await nest(),
  https: https.createServer({ ...secure, pskCallback: () => psk }, bare),
  http2: http2.createServer(bare),
};

async function measure(name, server) {
  const durations = [];
  server.prependListener('request', (request, response) => {
    const start = performance.now();
    response.prependListener('finish', () => durations.push(performance.now() - start));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = { host: '127.0.0.1', port: server.address().port };
  const session = name === 'http2' && http2.connect(`http://127.0.0.1:${address.port}`);
  for (let id = 1; id <= REQUESTS; id++) {
    const path = `/${name}/${id}`;
    if (session) session.request({ ':path': path }).resume();
    else if (name === 'https') https.get({ ...address, path, agent }, (reply) => reply.resume());
    else http.get({ ...address, path }, (reply) => reply.resume());
    await sleep(30);
  }
  while (durations.length < REQUESTS) await sleep(50);
  return [name, durations];
}

const all = await Promise.all(Object.entries(servers).map((entry) => measure(...entry)));
console.log(JSON.stringify(Object.fromEntries(all)));
process.exit();
