/** Others can put anything in the folders that a recording uses. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RingReader } from '../../main/capture/ring-reader';
import { makeSessionFolder } from '../../main/capture/session-folder';
import { scratch } from '../support/weft';

/** Above any id that Linux gives. */
const DEAD = 'weft-session-9999999';

test('links named like a session are passed over, and an abandoned session is removed', () => {
  const parent = scratch();
  const longAgo = new Date(0);
  symlinkSync(`${DEAD}-loop`, join(parent, `${DEAD}-loop`));
  for (const name of ['kept', `${DEAD}-old`]) {
    mkdirSync(join(parent, name));
    utimesSync(join(parent, name), longAgo, longAgo);
  }
  symlinkSync('kept', join(parent, `${DEAD}-link`));
  makeSessionFolder({ level: 'full', ringRecords: 256 }, parent).remove();
  expect(readdirSync(parent)).toEqual(['kept', `${DEAD}-link`, `${DEAD}-loop`]);
});

test('a ring that is no regular file is never opened', async () => {
  const folder = scratch();
  const [pipe, link] = [join(folder, 'pipe.ring'), join(folder, 'link.ring')];
  execFileSync('mkfifo', [pipe]);
  writeFileSync(join(folder, 'file'), '');
  symlinkSync('file', link);
  // The reader of a pipe sleeps until someone opens it for writing, as a device would notice too.
  const reader = spawn('cat', [pipe]);
  const output = once(reader.stdout, 'data');
  const state = () => readFileSync(`/proc/${reader.pid}/stat`, 'utf8');
  await expect.poll(state, { timeout: 10_000 }).toMatch(/\(cat\) S/);
  const wakings = () =>
    readFileSync(`/proc/${reader.pid}/status`, 'utf8').match(/^(State|vol).*/gm);
  const before = wakings();
  for (const path of [pipe, link])
    expect(() => new RingReader(path, 0)).toThrow('not a regular file');
  expect(wakings()).toEqual(before);
  writeFileSync(pipe, 'first to open it');
  expect(String(await output)).toBe('first to open it');
});
