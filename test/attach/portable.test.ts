/** The way in that macOS has, through `ps`, `lsof` and the runtimes' own doors. It runs on Linux too. */
import { once } from 'node:events';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { tryPort } from '../../main/attach/portable/ports';
import { listProcesses } from '../../main/attach/process-list';
import { loadTrace } from '../../main/trace-file';
import { findPythonVersion, lacks, onPath } from '../support/needs';
import { scratch } from '../support/weft';
import { attachTo, blamesHog, program, recordUntil, run } from './support';

vi.stubEnv('WEFT_ATTACH', 'portable');
// No other system has the native part.
vi.stubEnv('WEFT_PYTHON_PURE', '1');

const lacksTools =
  process.platform === 'win32' ||
  lacks('ps and lsof', process.platform === 'darwin' || (onPath('ps') && onPath('lsof')));
const [OLD_PYTHON, NEW_PYTHON] = ['3.13', '3.14'].map(findPythonVersion);

const node = (flags: string[], ...words: string[]) =>
  run([process.execPath, ...flags, program('service.cjs'), ...words]);

describe.skipIf(lacksTools)('Node', () => {
  test.for(['a port of its own', 'any port'])(
    'is entered through %s, and left as it was',
    async (which) => {
      const port = which === 'any port' ? 0 : await tryPort(0);
      const { pid, ask, end } = await node([`--inspect-port=${port}`]);
      expect(await listProcesses()).toContainEqual(
        expect.objectContaining({
          pid,
          runtime: 'node',
          version: process.versions.node,
          refusal: undefined,
        }),
      );
      const recording = await attachTo(pid);
      await expect(attachTo(pid)).rejects.toThrow('already recording it');
      await recordUntil(recording, blamesHog);
      expect(await ask('require("inspector").url() + process.debugPort')).toBe(`undefined${port}`);
      expect(await end()).toMatchObject({
        status: 7,
        stdout: expect.not.stringContaining('spoken to'),
      });
    },
  );

  test('with an open inspector gets no signal, and keeps it', async () => {
    const { pid, ask, end } = await node([`--inspect=${await tryPort(0)}`], 'own-signal');
    await recordUntil(await attachTo(pid), blamesHog);
    expect(await ask('require("inspector").url()')).toMatch(/^ws:/);
    expect((await end()).stdout).not.toContain('got the signal');
  });

  test("whose port is another's is refused, and that other is never called", async () => {
    const onConnection = vi.fn();
    const other = createServer(onConnection).listen(0, '127.0.0.1');
    onTestFinished(() => void other.close());
    await once(other, 'listening');
    const { pid, end } = await node([`--inspect-port=${(other.address() as AddressInfo).port}`]);
    await expect(attachTo(pid)).rejects.toThrow('which its inspector needs, is taken');
    expect([(await end()).stderr, onConnection.mock.calls]).toEqual(['', []]);
  });

  test('is told by its code: a program that only has its name gets no signal', async () => {
    const impostor = join(scratch(), 'node');
    copyFileSync(onPath('bash')!, impostor);
    const { pid, end } = await run([impostor, '-c', 'echo ready; read line; exit 7']);
    await expect(attachTo(pid)).rejects.toThrow('it runs node, which is not known to be Node');
    expect((await listProcesses()).map((each) => each.pid)).not.toContain(pid);
    expect((await end()).status).toBe(7);
  });
});

describe.skipIf(
  (lacksTools && process.platform !== 'win32') ||
    lacks('Python 3.13 and 3.14', OLD_PYTHON && NEW_PYTHON),
)('Python', () => {
  const hasNativePart = (pid: number) =>
    existsSync('/proc') && /native-linux/.test(readFileSync(`/proc/${pid}/maps`, 'utf8'));

  test('3.14 is entered by sys.remote_exec alone, twice, and goes on', async () => {
    const { pid, end } = await run([NEW_PYTHON!, program('loop_service.py')]);
    for (let round = 0; round < 2; round++) {
      const recording = await attachTo(pid);
      await recordUntil(recording, blamesHog);
      expect((await loadTrace((await recording.saved).path!)).info.title).toMatch(/service\.py$/);
    }
    expect(hasNativePart(pid)).toBe(false);
    expect((await end()).stderr).toBe('');
  });

  test('whose main thread is blocked is waited for, and giving up leaves nothing behind', async () => {
    const code =
      'import sys, threading; print("ready", flush=True); input(); print(threading.active_count(), "_weft" in sys.modules)';
    const { pid, child, finished } = await run([NEW_PYTHON!, '-c', code]);
    const giveUp = new AbortController();
    const onWaiting = (why: string) => giveUp.abort(new Error(why));
    await expect(attachTo(pid, { signal: giveUp.signal, onWaiting })).rejects.toThrow(
      'waiting for its main thread',
    );
    child.stdin.write('\n');
    expect(await finished).toMatchObject({ stdout: 'ready\n1 False\n', stderr: '' });
  });

  test.for([
    [[OLD_PYTHON!], 'only Python 3.14 and later let Weft in, and this is Python 3.13'],
    [[NEW_PYTHON!, '-X', 'disable-remote-debug'], 'remote debugging is switched off'],
  ] as const)('is refused with the reason, case %#', async ([command, cause]) => {
    const { pid } = await run([...command, program('service.py')]);
    await expect(attachTo(pid)).rejects.toThrow(cause);
  });
});
