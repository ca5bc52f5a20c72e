import { beforeAll, expect, test } from 'vitest';
import { Outcome } from '../../core/format/vocabulary';
import { observe, type Observed, onEachNode, program, where } from './facts';

onEachNode('requests', (node) => {
  let run: Observed;
  beforeAll(async () => void (run = await observe([node, program('routes.js')])), 120_000);
  const under = (prefix: string) => run.requests.filter(({ name }) => name.includes(prefix));

  test.each(['express4', 'express5'])('have the templates of %s', (name) => {
    expect(under(name)).toMatchObject([
      { name: `GET /${name}/orgs/:org/repos/:repo`, status: 200, at: 'repo' },
      { name: `GET /${name}/orgs/:org/repos/:repo/broken`, status: 500 },
      { name: `GET /${name}/admin/:section`, status: 200 },
      { name: `POST /${name}/users/:name`, status: 201 },
    ]);
  });

  test('have the templates of Fastify', () => {
    expect(under('fastify')).toMatchObject([
      { name: 'GET /fastify/users/me' },
      { name: 'GET /fastify/users/:name', at: 'fastify' },
      { name: 'GET /fastify/files/*' },
    ]);
  });

  test('have the templates of Koa, also over HTTP/2', () => {
    const request = { name: 'GET /koa/users/:name', at: 'koa', status: 200 };
    expect(under('koa')).toMatchObject([request, request]);
  });

  test('name their tasks', () => {
    expect(run.requests.map(({ actor }) => actor)).toEqual(run.requests.map(({ name }) => name));
  });

  test('without a template lose their ids, and are cancelled when the client leaves', () => {
    expect(run.requests.slice(-2)).toMatchObject([
      { name: 'GET /v1/orders/:id', outcome: Outcome.Done },
      { name: 'GET /abandoned', outcome: Outcome.Cancelled, status: 0 },
    ]);
  });

  test('last as long as the server measured', () => {
    const measured: number[] = JSON.parse(run.stdout);
    const done = where(run.requests, { outcome: Outcome.Done });
    expect(done).toHaveLength(measured.length);
    const errors = done.map(({ ms }, at) => Math.abs(ms - measured[at])).sort((a, b) => a - b);
    expect(errors[errors.length >> 1]).toBeLessThan(1);
  });
});
