import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { anonymousModel } from '../../core/export/anonymize';
import { anonymizer } from '../../core/export/anonymous-text';
import { ActorKind, PeerKind } from '../../core/format/vocabulary';
import { fixture, imported } from '../import/imported';
import { eventsOf, fileOf, type Line, trace } from '../support/trace';
import { scratch, weft } from '../support/weft';
import { everyExport } from './everything';
import { exported } from './exported';

const PEERS = [
  'db.corp.example:5432',
  'redis:6379',
  '10.1.2.3:80',
  '[fd00::7]:443',
  '/run/app/pg.sock',
];
const SITE = 'load /home/annika/shop/app.js:3';

const LINES: Line[] = [
  [0, 'Thread', { thread: 'main' }],
  [0, 'Task', { task: 'handler', kind: ActorKind.Request, stack: SITE }],
  [0, 'Request', { actor: 'handler', name: 'GET /users/:id' }],
  ...PEERS.flatMap((peer, at): Line[] => [
    [10 * at, 'StepBegin', { task: 'handler', thread: 'main' }],
    [10 * at, 'Peer', { actor: 'handler', peer, kind: PeerKind.Network, channel: at + 1 }],
    [10 * at + 1, 'StepEnd', { thread: 'main', stack: SITE }],
  ]),
  [50, 'StepBegin', { task: 'handler', thread: 'main' }],
  [50, 'Warning', { text: 'Could not read /tmp/pytest-of-annika/a.py.' }],
  [51, 'Response', { actor: 'handler', status: 200 }],
];

test.each([
  ['/home/annika/shop/app.js', '/home/user/shop/app.js'],
  ['file:///Users/bo/app.js', 'file:///Users/user/app.js'],
  ['C:\\Users\\Bo Berg\\app.py', 'C:\\Users\\user\\app.py'],
  ['/root/app.py', '/home/user/app.py'],
  ['/scratch/annika/app.py and /data/carl/', '/scratch/user/app.py and /data/user/'],
  ['pool of redis:6379', 'pool of host-1:6379'],
  ['fetch https://u:p@api.example.com/a', 'fetch https://host-1/a'],
  ['10.9.9.9:1 and [::1]:2 and 10.9.9.9:3', 'host-1:1 and host-2:2 and host-1:3'],
  ['lookup of mail.example.org:25', 'lookup of host-1:25'],
])('%s becomes %s', (text, anonymous) => {
  expect(anonymizer(trace(...LINES), ['carl'])(text)).toBe(anonymous);
});

test.each([
  'GET /users/:id',
  'app.js:13',
  'node_modules/redis/index.js',
  'node:internal/timers',
  'Python 3.11.7',
  'redis.get',
  'std::vector',
])('%s stays as it is', (text) => expect(anonymizer(trace(...LINES))(text)).toBe(text));

test('no export has a name or an address, and a recording keeps its figures', async () => {
  const file = join(scratch(), 'annika.weft');
  writeFileSync(file, fileOf(eventsOf(LINES)));
  const exports = await everyExport(file, '--anonymize');
  for (const [format, bytes] of exports) {
    expect([
      format,
      bytes.toString('latin1').match(/annika|corp|redis|10\.1\.2|fd00|pg\.sock/g),
    ]).toEqual([format, null]);
  }
  expect(exports.get('html')).toEqual(exports.get('weft'));
  const [before, after] = [trace(...LINES), await imported(exports.get('weft')!)];
  expect([after.waits, after.requests, after.frames]).toEqual([
    before.waits,
    before.requests,
    before.frames,
  ]);
  expect(after.strings).toEqual(expect.arrayContaining(['host-1:5432', '/home/user/shop/app.js']));

  const { stderr } = await weft(['export', file, '--format', 'csv', '-o', '-']);
  expect(stderr).toMatch(/paths of requests.*--anonymize/);
});

test("another tool's arguments are left out", async () => {
  const model = await imported(fixture('async-written-on-completion'));
  expect(exported(model, 'chrome').toString()).toContain('outer.h');
  expect(exported(anonymousModel(model), 'chrome').toString()).not.toContain('outer.h');
});
