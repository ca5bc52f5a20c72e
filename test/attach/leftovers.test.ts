import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { makeSessionFolder } from '../../main/capture/session-folder';
import { lacks } from '../support/needs';
import { scratch, start, weft } from '../support/weft';

// Each copy of the agent that stays in memory keeps the buffer that its ring was mapped in.
const COUNTS_COPIES = `
  setInterval(function beat() {}, 20);
  process.stdin.on('data', async () => {
    for (let round = 0; round < 3; round++) await new Promise((done) => setTimeout(done, 50, gc()));
    console.log('copies', Math.floor(process.memoryUsage().external / 2 ** 24));
    process.exit();
  });
  console.log('ready');`;

test.skipIf(lacks('Linux', process.platform === 'linux'))(
  "a program's standing timers do not keep the agents of earlier attaches in memory",
  async () => {
    const target = start([process.execPath, '--expose-gc', '-e', COUNTS_COPIES]);
    try {
      await target.printed(/ready/);
      for (let time = 0; time < 4; time++) {
        const flags = ['--duration', '0.2', '-o', join(scratch(), 't.weft')];
        expect((await weft(['attach', `${target.child.pid}`, ...flags])).status).toBe(0);
      }
      target.child.stdin.write('count');
      // Node itself holds on to the last promise hook.
      expect(Number((await target.printed(/copies (\d+)/))[1])).toBeLessThanOrEqual(1);
    } finally {
      target.child.kill();
    }
  },
);

const ADDS_RINGS = `
  for (let ring = 0; ring < 50_000; ring++) {
    require('fs').writeFileSync(process.argv[1] + '/' + ring, '');
    if (ring === 200) console.log('adding');
  }`;

test('a session folder is removed even while agents are adding rings to it', async () => {
  const parent = scratch();
  const folder = makeSessionFolder({ level: 'full', ringRecords: 1 }, parent);
  const agents = start([process.execPath, '-e', ADDS_RINGS, folder.path]);
  onTestFinished(() => void agents.child.kill());
  await agents.printed(/adding/);
  folder.remove();
  await agents.finished;
  expect(readdirSync(parent)).toEqual([]);
});
