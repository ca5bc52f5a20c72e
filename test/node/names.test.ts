import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callAround, calleeBetween } from '../../instrument/node/code/source-names';
import { segmentsOf, withoutIds } from '../../instrument/node/requests/request-names';

const pathOf = (url: string) => withoutIds(segmentsOf(url)).join('/');

test.each([
  ['/', '/'],
  ['*', '/'],
  ['/api/v2/userProfiles/42?token=x', '/api/v2/userProfiles/:id'],
  ['/.well-known/oauth2/access_token', '/.well-known/oauth2/access_token'],
  ['/static/app.min.js#top', '/static/app.min.js'],
  ['/cart;jsessionid=abc/items', '/cart/items'],
  ['/users/ann@example.com', '/users/:id'],
  ['/reset/kXqPzLmWvT', '/reset/:id'],
  ['/blobs/deadbeefcafe', '/blobs/:id'],
  ['http://ann:password@example.com/a', '/a'],
])('the path of %s is %s', (url, path) => expect(pathOf(url)).toBe(path));

test('numbers, UUIDs and random tokens are ids', () => {
  const token = (encoding: BufferEncoding) =>
    fc.string({ minLength: 1 }).map((seed) => createHash('sha1').update(seed).digest(encoding));
  const id = fc.oneof(fc.nat().map(String), fc.uuid(), token('hex'), token('base64url'));
  fc.assert(fc.property(id, (segment) => pathOf(`/a/${segment}/b`) === '/a/:id/b'));
});

test.each([
  ['await |fetch(url)', 'fetch'],
  ['await this.pool.|connect()', 'pool.connect'],
  ['await client?.|get<Row>(key)', 'client.get'],
  ['await db("a)b").where(f(1))\n  .limit(1).|first()', 'db.limit.first'],
  ['await (await fetch(url)).|text()', 'text'],
  ['fetch(url).|then(show)', 'fetch'],
  ['await |sql`select 1`', 'sql'],
  ['await |new Promise(run)', 'new Promise'],
  ['await Promise.all([...|tasks()])', 'tasks'],
  ['await (isNew ? db.insert(row) : db.|update(row))', undefined],
  ['for await (const |line of lines)', 'for await'],
  ['await pipeline(a, b).catch|(ignore)', 'pipeline'],
  ['await cache.delete|(key)', 'cache.delete'],
  ['|await pool.connect()', 'pool.connect'],
  ['|await ready;', undefined],
])('the callee in %j is %s', (code, callee) => {
  const [before, after] = code.split('|');
  expect(calleeBetween(before, after)).toBe(callee);
});

test.each([
  ['db.query(sql, ', ['db.query', 0]],
  ['pool.query(\n  "a(b",\n  [id(1)],\n  async ', ['pool.query', 3]],
  ['client.get(key, function found', ['client.get', 0]],
  ['run(a);\nfunction found', undefined],
  ['const found = ', undefined],
])('a function after %j is in the call %j', (before, call) =>
  expect(callAround(before)).toEqual(call),
);
