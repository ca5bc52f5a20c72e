import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { State } from '../../core/model/schema';
import { scratch } from '../support/weft';
import { observe, onEachNode, where } from './facts';

/** Ways to give up the loop for a moment. Each is used again after the loop has been idle. */
const STATEMENTS = [
  'queueMicrotask(callback);',
  'setImmediate(callback);',
  'process.nextTick(callback);',
  'setTimeout(callback, 1);',
  'await null;',
  'await new Promise(setImmediate);',
  'await new Promise(queueMicrotask);',
  'await new Promise(process.nextTick);',
  'await immediate();',
  'await (await fetch(url)).text();',
  'await readFile(new URL(import.meta.url));',
  'await pipeline(Readable.from(["a", "b"]), new PassThrough().resume());',
  'await Promise.race([gate, sleep(1)]);',
  'await Promise.all([immediate(), sleep(2)]);',
];
const IDLE_MS = 500;

function generated(): string {
  const bodies = fc.sample(fc.array(fc.constantFrom(...STATEMENTS), { minLength: 3 }), 12);
  const tasks = bodies.map((body) => `async () => { await gate; ${body.join(' ')} }`);
  return `import { once } from 'node:events';
    import { readFile } from 'node:fs/promises';
    import http from 'node:http';
    import { monitorEventLoopDelay } from 'node:perf_hooks';
    import { PassThrough, Readable } from 'node:stream';
    import { pipeline } from 'node:stream/promises';
    import { setImmediate as immediate, setTimeout as sleep } from 'node:timers/promises';
    const server = http.createServer((request, response) => response.end());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const url = 'http://127.0.0.1:' + server.address().port;
    function callback() {}
    const monitor = monitorEventLoopDelay({ resolution: 1 });
    monitor.enable();
    await sleep(10);
    let gate;
    for (let round = 0; round < 3; round++) {
      gate = sleep(${IDLE_MS});
      await Promise.all([${tasks.join(',\n')}].map((task) => task()));
    }
    await sleep(10);
    console.log(monitor.max / 1e6);
    process.exit();`;
}

onEachNode('the time that tasks are ready', (node) => {
  test("is no longer than the loop's delay by Node's own monitor", async () => {
    const file = join(scratch(), 'delay.mjs');
    writeFileSync(file, generated());
    const { stdout, spans, waits } = await observe([node, file]);
    const began = where(waits, { timeout: 10 })[0].woken;
    const ready = where(spans, { state: State.Ready }).filter(({ start }) => start > began);
    expect(ready.length).toBeGreaterThan(100);
    // The monitor's timer may run between a callback's being scheduled and its turn.
    const limit = 2 * Number(stdout) + 5;
    expect(ready.filter(({ ms }) => ms > limit)).toEqual([]);
  });
});
