import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { max } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { Limit, type Overrun } from '../../main/capture/triggers/limit';
import { NumberedFiles } from '../../main/capture/triggers/numbered-files';
import { RecentIds } from '../../main/capture/triggers/recent-ids';
import { RequestWatch } from '../../main/capture/triggers/request-watch';
import { SaveSchedule } from '../../main/capture/triggers/save-schedule';
import { chooseRecorder } from '../../main/cli/save';
import { loadTrace } from '../../main/trace-file';
import { LOOP, tasks } from '../analysis/lines';
import { lacksLinux, run } from '../attach/support';
import { eventsOf, sound } from '../support/trace';
import { CLI, scratch, startWeft, weft } from '../support/weft';

const TROUBLED = [process.execPath, join(import.meta.dirname, 'programs', 'troubled.js')];
const SECOND = 1e9;

const longest = ({ start, end }: Record<'start' | 'end', ArrayLike<number>>) =>
  max(Array.from(end, (time, row) => time - start[row]));
const opened = async (folder: string, name: string) => sound(await loadTrace(join(folder, name)));

describe('a flight recorder saves its window and goes on', () => {
  test('at each stall and slow request, and keeps only its own latest files', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'night-1.weft'), 'not a trace');
    const flags = '-o night.weft --last 4 --save-on-stall 1000 --save-on-request 1000 --keep 2';
    const started = startWeft(['record', ...flags.split(' '), '--', ...TROUBLED], { cwd });
    await started.printed(/ready/);
    expect((await weft(['save', String(started.child.pid)])).stdout).toMatch(/night-2.weft\n$/);
    started.child.stdin.write('block 1100\n');
    await started.printed(/to night-3.weft because a step kept an event loop over 1.00 s/);
    // The program ends before this one is due.
    started.child.stdin.end('slow 1100\n');
    const { status, stderr } = await started.finished;

    expect(status).toBe(0);
    expect(stderr).toContain('to night-4.weft because GET /slow/:id took over 1.00 s');
    expect(readdirSync(cwd).sort().join(' ')).toBe(
      'night-1.weft night-3.weft night-4.weft night.weft',
    );
    expect(readFileSync(join(cwd, 'night-1.weft'), 'utf8')).toBe('not a trace');
    const stalled = await opened(cwd, 'night-3.weft');
    expect(longest(stalled.holds)).toBeGreaterThan(1000);
    expect(stalled.info.warnings).toEqual([]);
    expect(longest((await opened(cwd, 'night-4.weft')).requests)).toBeGreaterThan(1000);
  });

  test.skipIf(lacksLinux)('when attached, and asked by the id of the program', async () => {
    const [cwd, target] = [scratch(), await run(TROUBLED)];
    const started = startWeft(['attach', '-o', 'a.weft.gz', '--last', '60', `${target.pid}`], {
      cwd,
    });
    await started.printed(/attached/);
    target.child.stdin.write('quick 1\n');
    await target.printed(/done quick/);
    const { stdout } = await weft(['save', String(target.pid)]);
    expect(stdout).toMatch(/a-1.weft.gz\n$/);
    expect((await loadTrace(stdout.trim())).requests.length).toBe(1);
    expect(started.child.exitCode).toBeNull();
    await target.end();
    expect((await started.finished).status).toBe(0);
  });

  test.skipIf(lacksLinux)('to this machine, from another', async () => {
    const cwd = scratch();
    const far = ['--via=env -C /', `--remote-weft='${process.execPath}' '${CLI}'`];
    const flags = '-o far.weft --last 4 --save-on-request 200 --route /slow/:id'.split(' ');
    const env = { ...process.env, XDG_CONFIG_HOME: scratch() };
    const started = startWeft(['record', ...far, ...flags, '--', ...TROUBLED], { cwd, env });
    started.child.stdin.end('other 300\nslow 300\n');
    expect((await started.finished).stderr).toMatch(/far-1.weft[^]*GET \/slow\/:id took over/);
    expect((await opened(cwd, 'far-1.weft')).requests.length).toBeGreaterThan(0);
  });
});

test.each([
  ['--save-on-stall 5', '--save-on-stall needs a window to save; add --last'],
  ['--last 5 --route /a', '--route needs --save-on-request'],
  ['--last 5 --keep 0', 'Give a whole number above zero'],
  ['--last 5 --save-on-request 5 -o /dev/null', 'saves numbered files beside the trace'],
])('%s is refused', async (flags, reason) => {
  const { status, stderr } = await weft(['record', ...flags.split(' '), '--', ...TROUBLED], {
    cwd: scratch(),
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining(reason)]);
});

test('weft save needs an id only to choose between recordings', () => {
  const [web, jobs] = ['web', 'jobs'].map((title, at) => ({
    title,
    recorder: 10 + at,
    pids: [20 + at],
    folder: '',
  }));
  expect(chooseRecorder([web])).toBe(web);
  expect(chooseRecorder([web, jobs], 21)).toBe(jobs);
  expect(() => chooseRecorder([web, jobs])).toThrow('give one of 10 (web), 11 (jobs)');
  expect(() => chooseRecorder([web], 7)).toThrow(/no recording of process 7 .*; there is 10/);
});

test('a numbered file that was changed, or whose successor failed, stays', () => {
  const folder = scratch();
  const files = new NumberedFiles(join(folder, 'a.weft'), 1);
  files.open().close();
  writeFileSync(join(folder, 'a-1.weft'), 'mine now');
  files.open().close();
  files.open().discard();
  expect(readdirSync(folder).sort()).toEqual(['a-1.weft', 'a-2.weft']);
  files.open().close();
  expect(readdirSync(folder).sort()).toEqual(['a-1.weft', 'a-4.weft']);
});

test('a request is held to the limit under its route, also if it never ends', () => {
  const events = eventsOf([
    ...LOOP,
    ...tasks('a', 'b', 'c'),
    [0, 'Request', { actor: 'a', name: 'GET /users/ada' }],
    [0, 'Request', { actor: 'b', name: 'GET /events' }],
    [0, 'Request', { actor: 'c', name: 'GET /users/:name' }],
    [1, 'Route', { actor: 'a', name: 'GET /users/:name' }],
    [90, 'Response', { actor: 'c' }],
    [150, 'Response', { actor: 'a' }],
    [200, 'Alive'],
  ]);
  const reasons = (route?: string) => {
    const found: string[] = [];
    const watch = new RequestWatch(new Limit(100, ({ reason }) => found.push(reason)), route);
    events.forEach((event) => watch.see(event));
    return found;
  };
  expect(reasons()).toEqual(['GET /users/:name took over 100 ms', 'GET /events took over 100 ms']);
  expect(reasons('/users/:name')).toEqual(['GET /users/:name took over 100 ms']);
});

/** Trouble is given as the second at which it passed its limit, and how much longer it lasted. */
function savesOf(troubles: readonly (readonly [number, number])[], window: number): number[] {
  const schedule = new SaveSchedule();
  const saves: number[] = [];
  for (let now = 0; now < 500; now++) {
    for (const [from, length] of troubles) {
      const overrun: Overrun = { reason: 'it', from: from * SECOND, until: now * SECOND };
      if (from <= now && now <= from + length) schedule.add(overrun);
    }
    if (!schedule.isDue(now * SECOND, window * SECOND)) continue;
    schedule.markSaved(now * SECOND, window * SECOND);
    saves.push(now);
  }
  return saves;
}

test('a burst is one file, and so is a hang that never ends', () => {
  expect(
    savesOf(
      [
        [10, 0],
        [12, 1],
        [16, 0],
        [100, 0],
      ],
      60,
    ),
  ).toEqual([21, 105]);
  expect(savesOf([[10, 1000]], 60)).toEqual([40]);
});

test('every trouble is in some saved window', () => {
  const troubles = fc.array(fc.tuple(fc.nat(300), fc.nat(100)));
  fc.assert(
    fc.property(troubles, fc.integer({ min: 4, max: 100 }), (all, window) => {
      const saves = savesOf(all, window);
      return all.every(([from]) => saves.some((at) => at - window < from && from <= at));
    }),
  );
});

test('of endless ids, the first and those in use are remembered', () => {
  const ids = new RecentIds<number>();
  for (let id = 1; id <= 100_000; id++) {
    ids.set(id, id);
    ids.get(30_000);
  }
  expect([1, 30_000, 40_000, 100_000].map((id) => ids.get(id))).toEqual([
    1,
    30_000,
    undefined,
    100_000,
  ]);
});
