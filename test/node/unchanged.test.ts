import { describe, expect, test } from 'vitest';
import { type Finished, start } from '../support/weft';
import { observe, onEachNode, program } from './facts';

const visible = ({ status, signal, stdout, stderr }: Finished) => ({
  status,
  signal,
  // Node adds this frame to its own callbacks under any async hook, as docs/node.md says.
  stdout: stdout.replace(/^ +at process\.callbackTrampoline .*\n/gm, ''),
  stderr: stderr.replace(/^weft: .*\n/gm, ''),
});

async function both(command: string[], options: Parameters<typeof observe>[1] = {}) {
  const [plain, recorded] = await Promise.all([start(command).finished, observe(command, options)]);
  return [visible(recorded), visible(plain)];
}

onEachNode('the target', (node) => {
  test.each(['full', 'light'])('does and prints the same at the %s level', async (level) => {
    const [recorded, plain] = await both([node, program('unchanged.cjs')], {
      flags: ['--level', level],
    });
    expect(plain).toMatchObject({ status: 3, stdout: expect.stringContaining("[ 'one', 'two' ]") });
    expect(recorded).toEqual(plain);
  });
});

describe('the target', () => {
  test.each([
    ['an uncaught error', 'setTimeout(() => { throw new Error("thrown") })'],
    ['an unhandled rejection', 'async function f() { await 1; throw new Error("thrown") } f()'],
    ['a signal', 'process.kill(process.pid); setTimeout(() => {}, 60_000)'],
  ])('ends in the same way by %s', async (_, code) => {
    const [recorded, plain] = await both([process.execPath, '-e', code]);
    expect(plain.status).not.toBe(0);
    expect(recorded).toEqual(plain);
  });

  test('survives the overflow of its stack inside the hooks', async () => {
    const code = `function f() { Promise.resolve().then(() => {}); require('fs').existsSync('/'); f() }
      try { f() } catch (error) { setTimeout(() => console.log(error.name)) }`;
    const [recorded, plain] = await both([process.execPath, '-e', code]);
    expect(recorded).toEqual(plain);
  });

  test.each([
    [
      'formats its own stacks',
      [],
      `Error.prepareStackTrace = () => require('fs').existsSync('/'); console.log(new Error().stack)`,
    ],
    [
      'freezes its intrinsics',
      ['--frozen-intrinsics', '--no-warnings'],
      `require('fs').promises.stat('/').then(() => console.log(require('fs').existsSync('/')))`,
    ],
    [
      'counts promises with a hook of its own',
      [],
      `let made = 0; require('v8').promiseHooks.onInit(() => made++); setTimeout(() => setImmediate(() => require('fs').writeSync(1, (made === 0) + '\\n')))`,
    ],
    [
      'overflows its stack in setTimeout, which makes Node lose count of its timers',
      [],
      `function f() { clearTimeout(setTimeout(() => {}, 1000)); f() } try { f() } catch { require('fs').writeSync(1, 'true\\n') }`,
    ],
    [
      'has timers of nearly one delay come due together',
      [],
      `const start = Date.now(), order = []; while (Date.now() < start + 60); for (const ms of [60, 97]) setTimeout(() => order.push(ms), ms); while (Date.now() < start + 200); process.on('exit', () => console.log(String(order.join() === '60,97')))`,
    ],
    [
      'spies on fs while it starts a worker',
      [],
      `const fs = require('fs'), { openSync } = fs; let calls = 0; fs.openSync = (...args) => (calls++, openSync(...args)); new (require('worker_threads').Worker)('', { eval: true }); console.log(String(calls === 0))`,
    ],
    [
      'fakes its clocks',
      [],
      `const later = setTimeout; process.hrtime = process.nextTick = setTimeout = performance = undefined; later(async () => require('fs').writeSync(1, await 'true\\n'), 150)`,
    ],
  ])('is the same if it %s', async (_, flags, code) => {
    const [recorded, plain] = await both([process.execPath, ...flags, '-e', code]);
    expect(plain.stdout).toBe('true\n');
    expect(recorded).toEqual(plain);
  });

  test('differs without the addon in the ids of its workers and an exit listener alone', async () => {
    const env = { ...process.env, WEFT_NODE_ADDON: '0' };
    const [recorded, plain] = await both([process.execPath, program('unchanged.cjs')], { env });
    // The line of `emit` depends on how many listeners there are.
    const evened = (text: string) =>
      text.replace(/node:events:[\d:]+/, '').replace(", 'exit' ]", ' ]');
    expect(evened(recorded.stdout).replace('\n2 7\n', '\n1 7\n')).toBe(evened(plain.stdout));
    expect(recorded).toMatchObject({ status: plain.status, stderr: plain.stderr });
  });
});
