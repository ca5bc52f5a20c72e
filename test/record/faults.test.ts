import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../core/analysis/analyse';
import { overlap } from '../../core/analysis/queries';
import { WaitKind } from '../../core/model/schema';
import { loadTrace } from '../../main/trace-file';
import { findPython, lacks } from '../support/needs';
import { record } from '../support/record';
import { sound } from '../support/trace';
import { CLI, scratch, start, startWeft, weft } from '../support/weft';

const python = findPython();
const program = (name: string) => join(import.meta.dirname, 'programs', name);

async function sleepsIn(file: string): Promise<number> {
  const { waits } = sound(await loadTrace(file));
  return waits.kind.filter((kind) => kind === WaitKind.Sleep).length;
}

for (const [runtime, executable, extension] of [
  ['Node', process.execPath, 'js'],
  ['Python', python!, 'py'],
]) {
  describe.skipIf(lacks(runtime, executable)).concurrent(runtime, () => {
    const ticker = [executable, program(`ticker.${extension}`)];

    test('on a disk that is full from the start, the target runs and Weft says why', async () => {
      const { status, stdout, stderr } = await weft([
        'record',
        '-o',
        '/dev/full',
        '--',
        ...ticker,
        '3',
      ]);
      expect({ status, last: stdout.split('\n').at(-2) }).toEqual({ status: 0, last: 'done' });
      expect(stderr).toMatch(/^weft: cannot write \/dev\/full: no space left on device.*\n$/);
    });

    test('when the file can grow no more, the target goes on and what was written opens', async () => {
      const file = join(scratch(), 't.weft');
      // The limit on file size is Weft's alone: the target lifts it again.
      const target = ['sh', '-c', 'ulimit -S -f unlimited; exec "$@"', 'sh', ...ticker];
      const command = [process.execPath, CLI, 'record', '-o', file, '--', ...target];
      const run = start(['sh', '-c', 'ulimit -S -f 8; exec "$@"', 'sh', ...command]);
      await run.printed(/cannot write .*file too large/);
      run.child.stdin.end();
      expect(await run.finished).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(/done\n$/),
      });
      expect(statSync(file).size).toBe(4096);
      expect(sound(await loadTrace(file)).info.complete).toBe(false);
    });

    // Tests that run together can poll only with an `expect` of their own.
    test('when Weft is killed, the target goes on, the agent tidies up and the trace opens', async ({
      expect,
    }) => {
      const file = join(scratch(), 't.weft');
      // The target reads from a pipe of its own, which Weft's death does not close.
      const run = startWeft(
        [
          'record',
          '-o',
          file,
          '--',
          'sh',
          '-c',
          'echo "$WEFT_SESSION"; sleep 60 | "$@"',
          'sh',
          ...ticker,
        ],
        { detached: true },
      );
      try {
        const [, folder] = await run.printed(/^(.+)\n/);
        await expect.poll(() => sleepsIn(file), { timeout: 30_000 }).toBeGreaterThan(3);
        run.child.kill('SIGKILL');
        const ringsLeft = () =>
          statSync(folder, { throwIfNoEntry: false }) ? readdirSync(folder) : [];
        await expect.poll(ringsLeft, { timeout: 40_000 }).toEqual([]);
        const ticked = new Promise((resolve) => run.child.stdout.once('data', resolve));
        expect(await ticked).toMatch(/tick/);
        expect(sound(await loadTrace(file)).info.complete).toBe(false);
      } finally {
        process.kill(-run.child.pid!, 'SIGKILL');
      }
    });

    test('when the target is killed, every tick that it printed is in the trace', async () => {
      const file = join(scratch(), 't.weft');
      const run = startWeft(['record', '-o', file, '--', ...ticker]);
      const [, pid] = await run.printed(/tick 20 of (\d+)/);
      process.kill(Number(pid), 'SIGKILL');
      expect((await run.finished).signal).toBe('SIGKILL');
      expect(await sleepsIn(file)).toBeGreaterThanOrEqual(20);
      expect((await loadTrace(file)).info).toMatchObject({
        complete: false,
        warnings: expect.arrayContaining([expect.stringContaining('killed by SIGKILL')]),
      });
    });

    test('a storm that overflows the ring is counted, and its gap makes no finding', async () => {
      const file = join(scratch(), 't.weft');
      const storm = [executable, program(`storm.${extension}`)];
      const run = startWeft(['record', '-o', file, '--buffer', '0.01', '--', ...storm]);
      await run.printed(/ready/);
      // On a busy machine a storm may be slower than the recorder, so the recorder is paused for it.
      run.child.kill('SIGSTOP');
      run.child.stdin.write('\n');
      await run.printed(/stormed/).finally(() => run.child.kill('SIGCONT'));
      run.child.stdin.end();
      expect((await run.finished).stderr).toMatch(/dropped [\d,]+ events/);

      const model = sound(await loadTrace(file));
      const { gaps, info } = model;
      expect(sum(gaps.count)).toBe(info.droppedEvents);
      expect(info.droppedEvents).toBeGreaterThan(1000);
      // A busy machine makes real stalls too, but nothing is known of the time in a gap.
      const msInGaps = (start: number, end: number) =>
        sum(gaps.start, (from, gap) => overlap(from, gaps.end[gap], { start, end }));
      const unfounded = analyse(model).findings.filter(
        ({ startMs, endMs }) => msInGaps(startMs, endMs) > (endMs - startMs) / 2,
      );
      expect(unfounded).toEqual([]);
    });

    test('--duration ends the recording and not the target', async () => {
      const file = join(scratch(), 't.weft');
      const run = startWeft(['record', '-o', file, '--duration', '0.3', '--', ...ticker]);
      await run.printed(/saved/);
      expect(await new Promise((resolve) => run.child.stdout.once('data', resolve))).toMatch(
        /tick/,
      );
      expect(sound(await loadTrace(file)).info.complete).toBe(true);
      run.child.stdin.end();
      expect((await run.finished).status).toBe(0);
    });
  });
}

describe.skipIf(lacks('Python', python))('crowds', () => {
  test('500 threads', async () => {
    const { stdout, model } = await record([python!, program('many_threads.py')]);
    expect(stdout).toBe('done\n');
    const workers = [...model.actors.name].filter((name) =>
      model.strings[name]?.startsWith('worker '),
    );
    expect([workers.length, model.info.droppedEvents]).toEqual([500, 0]);
  });

  test('200 short-lived children', async () => {
    const { stdout, model } = await record([python!, program('many_children.py')]);
    expect(stdout).toBe('done\n');
    expect([model.processes.length, model.info.complete]).toEqual([201, true]);
  });
});
