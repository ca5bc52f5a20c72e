import { existsSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startWeft, weft } from '../support/weft';
import { countOf, withoutNotices } from './busy-target';
import {
  attachTo,
  blamesHog,
  eventually,
  lacksPtrace,
  recordUntil,
  reportAt,
  run,
  RUNTIMES,
  SERVICES,
  traceFile,
  watchUntil,
} from './support';

const ringOf = (pid: number) =>
  /\/\S*weft-session-\S+/.exec(readFileSync(`/proc/${pid}/maps`, 'utf8'))?.[0];

/** A few beats first, so that there is a tick to be late. */
const STALLS = {
  node: 'setTimeout(spin, 400, 900)',
  python: 'str((time.sleep(0.4), ledger.acquire(), time.sleep(1), ledger.release()))',
};

async function startAttached(pid: number, ...flags: string[]) {
  const file = traceFile();
  const started = startWeft(['attach', String(pid), '-o', file, ...flags]);
  onTestFinished(() => void started.child.kill('SIGKILL'));
  await started.printed(/attached to process/);
  return { ...started, file };
}

describe.skipIf(lacksPtrace).for(RUNTIMES)('weft attach, with %s', (runtime) => {
  test('detaches at Ctrl+C, refuses a second attach meanwhile, and leaves nothing', async () => {
    const target = await run(SERVICES[runtime]);
    const counts = () => [countOf(target.pid, 'task'), countOf(target.pid, 'fd')];
    const before = counts();
    const first = await startAttached(target.pid);
    const folder = dirname(ringOf(target.pid)!);

    const file = traceFile();
    const second = await weft(['attach', String(target.pid), '-o', file]);
    expect(second.status).toBe(2);
    expect(second.stderr).toBe(
      `weft: cannot attach to process ${target.pid}: Weft is already recording it, in process ${first.child.pid}; stop that recording first\n`,
    );
    expect(existsSync(file)).toBe(false);

    first.child.kill('SIGINT');
    expect(await first.finished).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/saved .* to /),
    });
    expect(await reportAt(first.file)).toMatchObject({ complete: true, warnings: [] });
    expect(existsSync(folder)).toBe(false);
    await eventually(() =>
      expect([ringOf(target.pid), ...counts()]).toEqual([undefined, ...before]),
    );
    const { status, stderr } = await target.end();
    expect([status, withoutNotices(stderr)]).toEqual([7, '']);
  });

  test('lets one of two that start together in', async () => {
    const { pid } = await run(SERVICES[runtime]);
    const outcomes = await Promise.allSettled([attachTo(pid), attachTo(pid)]);
    const refusals = outcomes.flatMap((each) => ('reason' in each ? [each.reason.message] : []));
    expect(refusals).toEqual([expect.stringContaining('Weft is already recording it')]);
  });

  test('stops by itself after Weft is killed, and can then be attached to again', async () => {
    const target = await run(SERVICES[runtime]);
    const killed = await startAttached(target.pid);
    const folder = dirname(ringOf(target.pid)!);
    killed.child.kill('SIGKILL');
    await eventually(() =>
      expect([ringOf(target.pid), existsSync(folder)]).toEqual([undefined, false]),
    );
    expect((await reportAt(killed.file)).complete).toBe(false);
    await recordUntil(await attachTo(target.pid), blamesHog);
    expect((await target.end()).status).toBe(7);
  });

  test('keeps only the last seconds, with names, until --duration is over', async () => {
    const { pid } = await run(SERVICES[runtime]);
    const { finished, file } = await startAttached(pid, '--last', '1.5', '--duration', '3');
    expect((await finished).status).toBe(0);
    const report = await reportAt(file);
    expect(report.durationMs).toBeLessThan(2900);
    expect([...report.threads, ...report.tasks].map(({ name }) => name)).toEqual(
      expect.arrayContaining(['heartbeat', 'hog']),
    );
  });

  test('saves the flight recorder at the first stall', async () => {
    const target = await run(SERVICES[runtime]);
    const { finished, file } = await startAttached(
      target.pid,
      '--last',
      '4',
      '--until-stall',
      '700',
    );
    await target.ask(STALLS[runtime]);
    expect((await finished).stderr).toMatch(/stopped because .* over 700 ms/);
    const { periodic } = await reportAt(file);
    const heartbeat = periodic.find(({ name }) => name === 'heartbeat');
    expect(heartbeat?.jitterMs.max).toBeGreaterThan(700);
    expect(target.child.exitCode).toBe(null);
  });

  test.for([
    ['exits', undefined],
    ['is killed', 'SIGKILL'],
  ] as const)('leaves a good trace when the target %s', async ([, signal]) => {
    const target = await run([...SERVICES[runtime], 'worker']);
    const recording = await attachTo(target.pid, { lastSeconds: 60 });
    await watchUntil(recording, blamesHog);
    if (signal) target.child.kill(signal);
    else expect((await target.end()).status).toBe(7);
    const report = await reportAt((await recording.saved).path!);
    blamesHog(report);
    expect(report.complete).toBe(!signal);
  });
});

test.skipIf(lacksPtrace)('ends the recording when the target becomes another program', async () => {
  const target = await run(SERVICES.python);
  const recording = await attachTo(target.pid);
  target.child.stdin.write('__import__("os").execlp("cat", "cat")\n');
  expect((await recording.saved).path).toBeDefined();
  expect(target.child.exitCode).toBe(null);
});
