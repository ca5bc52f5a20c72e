import { execFileSync } from 'node:child_process';
import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { injectorPath } from '../../main/attach/injector';
import { readStat } from '../../main/attach/system/proc';
import { lacks, onPath } from '../support/needs';
import { scratch, start } from '../support/weft';
import { countOf } from './busy-target';
import { eventually, lacksPtrace, program, PYTHON, run, type Running } from './support';

const awkward = (...args: string[]) => run([PYTHON, program('awkward.py'), ...args]);
const stateOf = ({ pid }: Running) => readStat(`/proc/${pid}`)?.state;
const asleep = (target: Running) => eventually(() => expect(stateOf(target)).toBe('S'));
const lastLine = async (target: Running) => {
  const { status, stdout, stderr } = await target.end();
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.trim().split('\n').at(-1);
};

function startInjecting({ pid }: Running, word: string, wrapper: string[] = []) {
  const script = `import os; os.write(1, b"${word}\\n")`;
  return start([...wrapper, injectorPath(), 'run-python', String(pid), script]).finished;
}

async function inject(target: Running, times = 1): Promise<void> {
  const threads = countOf(target.pid, 'task');
  for (let time = 0; time < times; time++) {
    expect(await startInjecting(target, `in ${time}`)).toMatchObject({ status: 0, stderr: '' });
    await target.printed(new RegExp(`^in ${time}$`, 'm'));
  }
  await eventually(() => expect(countOf(target.pid, 'task')).toBe(threads));
}

describe.skipIf(lacksPtrace)('the injector', () => {
  test.for([
    ['selecting', '([0], [], [])'],
    ['polling', '1'],
    ['reading', '0'],
    ['joining', 'None'],
  ])('enters a process that is %s, and its call goes on', async ([state, outcome]) => {
    const target = await awkward(state);
    await asleep(target);
    await inject(target, 3);
    expect(await lastLine(target)).toBe(`${outcome} set()`);
  });

  test('enters a deadlocked process, which a signal can still interrupt', async () => {
    const target = await awkward('deadlocked');
    await asleep(target);
    await inject(target, 3);
    await asleep(target);
    target.child.kill('SIGUSR2');
    expect(await lastLine(target)).toBe('interrupted set()');
  });

  test.for(['sleep', 'napping'])('neither ends %s early nor starts it afresh', async (kind) => {
    const target = await awkward(kind);
    const began = performance.now();
    // A sleep that started afresh would never end while this goes on.
    while (target.child.exitCode === null && performance.now() - began < 30_000) {
      await startInjecting(target, 'in');
      await sleep(300);
    }
    expect(target.child.exitCode).toBe(0);
    const { stdout } = await target.finished;
    const [, result, seconds] = /\((-?\d+), (\d+)\)/.exec(stdout)!.map(Number);
    expect(stdout).toContain('in\n');
    expect(result).toBe(0);
    expect(seconds).toBeGreaterThanOrEqual(3);
  });

  test('finishes a blocking write that stopping the thread cut short', async () => {
    const pipe = join(scratch(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    const reader = createReadStream(pipe);
    const target = await awkward('writing', pipe);
    await asleep(target);
    await inject(target, 2);
    const expected = Buffer.from(Array.from({ length: 1 << 20 }, (_, at) => at));
    expect((await buffer(reader)).equals(expected)).toBe(true);
    expect(await lastLine(target)).toBe(`${1 << 20} set()`);
  });

  describe.skipIf(lacks('a C compiler', onPath('cc')))('in C code', () => {
    const library = join(scratch(), 'awkward.so');
    beforeAll(() => {
      execFileSync('cc', ['-O1', '-shared', '-fPIC', program('awkward.c'), '-o', library]);
    });
    const hasAvx = !lacksPtrace && / avx /.test(readFileSync('/proc/cpuinfo', 'utf8'));

    test.skipIf(lacks('AVX', hasAvx))('keeps registers, flags, red zone and errno', async () => {
      const target = await awkward('in_c', library, 'hold_registers');
      await inject(target, 5);
      target.child.kill('SIGUSR2');
      expect(await lastLine(target)).toBe('0 set()');
    });

    test('never borrows a thread inside malloc', async () => {
      const target = await awkward('in_c', library, 'churn_memory');
      await inject(target, 8);
      target.child.kill('SIGUSR2');
      expect(await lastLine(target)).toBe('0 set()');
    });

    test('waits for a signal handler to return', async () => {
      const target = await awkward('in_c', library, 'sit_in_handler');
      const injecting = startInjecting(target, 'in');
      expect(await Promise.race([injecting, sleep(500, 'waiting')])).toBe('waiting');
      target.child.kill('SIGUSR2');
      await target.printed(/^leaving\nin$/m);
      expect(await lastLine(target)).toBe('0 set()');
    });
  });

  describe.skipIf(lacks('strace', onPath('strace')))('when things happen half-way', () => {
    const tampering = (how: string) => ['strace', '-o', '/dev/null', '-e', `inject=${how}`];

    test('may be killed before any of its steps', async () => {
      const target = await awkward('reading');
      const steps = { ptrace: 7, waitid: 1, pwrite64: 3 };
      for (const [call, count] of Object.entries(steps)) {
        for (let step = 1; step <= count; step++) {
          await eventually(() => expect(countOf(target.pid, 'task')).toBe(1));
          await asleep(target);
          const killed = tampering(`${call}:signal=KILL:when=${step}`);
          expect((await startInjecting(target, 'in', killed)).signal).toBe('SIGKILL');
        }
      }
      await eventually(() => expect(countOf(target.pid, 'task')).toBe(1));
      await inject(target);
      expect(await lastLine(target)).toBe('0 set()');
    });

    test('lets a signal that comes during the stop interrupt the wait', async () => {
      const target = await awkward('deadlocked');
      await asleep(target);
      const injecting = startInjecting(target, 'in', tampering('pwrite64:delay_enter=1s:when=1'));
      await eventually(() => expect(stateOf(target)).toBe('t'));
      target.child.kill('SIGUSR2');
      await injecting;
      await target.printed(/interrupted/);
    });
  });
});
