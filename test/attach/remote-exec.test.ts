// These do not run Python 3.14: a stand-in takes the place of its program, and of `sys.remote_exec`.
import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { remoteExec } from '../../main/attach/python/remote-exec';
import { readMachine } from '../../main/attach/system/machine';
import { readTarget, type Target } from '../../main/attach/system/target';
import { ROOT } from '../support/needs';
import { scratch, start } from '../support/weft';
import { lacksPtrace, PYTHON } from './support';

const SCRIPT = `${readFileSync(join(ROOT, 'instrument/attach/enter_python.py'))}\nprint("ran")`;

function standIn(version: string, error = '', environment = '') {
  const proc = scratch();
  const [folder, program, asked] = ['42', 'python3.14', 'asked'].map((name) => join(proc, name));
  mkdirSync(folder);
  writeFileSync(
    program,
    `#!${PYTHON}
import sys
def remote_exec(pid, path):
    with open("${asked}", "w") as file: file.write(f"{pid + 0} {path}")
    if "${error}": raise RuntimeError("${error}")
sys.remote_exec = remote_exec
code = sys.argv[sys.argv.index("-c") + 1]
sys.argv = ["-c"] + sys.argv[sys.argv.index("-c") + 2:]
exec(code)`,
    { mode: 0o700 },
  );
  writeFileSync(join(folder, 'environ'), environment);
  symlinkSync(program, join(folder, 'exe'));
  symlinkSync('/', join(folder, 'root'));
  const runtime = { kind: 'python', version } as const;
  const target: Target = { ...readTarget(readMachine(), process.pid)!, pid: 42, folder, runtime };
  return { target, asked: () => (existsSync(asked) ? readFileSync(asked, 'utf8').split(' ') : []) };
}

describe.skipIf(lacksPtrace)('sys.remote_exec', () => {
  test('is given a private script that stays until it has run', async () => {
    const { target, asked } = standIn('3.14.0');
    expect(await remoteExec(target, SCRIPT)).toBe(true);
    const [pid, path] = asked();
    expect([pid, statSync(path).mode & 0o077]).toEqual(['42', 0]);
    expect((await start([PYTHON, path]).finished).stdout).toBe('ran\n');
    expect(existsSync(dirname(path))).toBe(false);
  });

  test("is not tried before 3.14, nor with another user's program", async () => {
    const [old, foreign] = [standIn('3.13.9'), standIn('3.14.0')];
    expect(await remoteExec(old.target, SCRIPT)).toBe(false);
    expect(await remoteExec({ ...foreign.target, uid: foreign.target.uid + 1 }, SCRIPT)).toBe(
      false,
    );
    expect([...old.asked(), ...foreign.asked()]).toEqual([]);
  });

  test('leaves the work to the injector if it fails', async () => {
    const { target, asked } = standIn('3.14.0', 'Failed to get PyRuntime address');
    expect(await remoteExec(target, SCRIPT)).toBe(false);
    expect(existsSync(dirname(asked()[1]))).toBe(false);
  });

  test.for([
    ['Remote debugging is not enabled in the remote process', ''],
    ['', 'PYTHON_DISABLE_REMOTE_DEBUG=1\0'],
    ['', 'PYTHON_DISABLE_REMOTE_DEBUG=\0'],
  ])('is not got round where it is switched off, case %#', async ([error, environment]) => {
    const { target } = standIn('3.14.0', error, environment);
    await expect(remoteExec(target, SCRIPT)).rejects.toThrow('remote debugging is switched off');
  });
});
