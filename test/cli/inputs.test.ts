/** What the commands make of awkward arguments and files. */
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fixture } from '../import/imported';
import { scratch, startWeft, weft } from '../support/weft';

function folderWith(files: Record<string, string | Uint8Array>): string {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return cwd;
}

function piped(input: Uint8Array, args: readonly string[], cwd?: string) {
  const { child, finished } = startWeft(args, { cwd });
  child.stdin.end(input);
  return finished;
}

test('check does not pass a damaged file, and still fails one that is over its budget', async () => {
  const damaged = fixture('last-tick-without-time').toString();
  const cwd = folderWith({
    damaged,
    sound: damaged.replace('NaN', '1400000'),
    late: damaged.replace('900000', '990000'),
  });
  const check = (file: string) =>
    weft(['check', file, '--ticks', 'beat', '--max-jitter', '50'], { cwd });
  expect(await check('damaged')).toMatchObject({
    status: 2,
    stdout: expect.stringContaining('Skipped 1 event without a usable time'),
    stderr: expect.stringContaining('it is damaged'),
  });
  expect(await check('sound')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('400 ms'),
  });
  expect((await check('late')).status).toBe(1);
});

test.each([
  ['damaged-event', /damaged$/],
  ['quote-in-name', /damaged but mended$/],
  ['cut-mid-event', /cut short$/],
])('the heading of %s says %s', async (name, words) => {
  const { stdout } = await piped(fixture(name), ['report', '-']);
  expect(stdout.split('\n')[0]).toMatch(words);
});

test("a timer of Node's own trace is offered first, and found without its id", async () => {
  const cwd = folderWith({
    'timer.cjs': `let n = 0;
      const timer = setInterval(() => {
        require('fs').readFileSync(__filename);
        console.time('round');
        console.timeEnd('round');
        if (++n === 8) clearInterval(timer);
      }, 20);`,
  });
  const flags = ['--trace-event-categories', 'node,v8,node.async_hooks'];
  execFileSync(process.execPath, [...flags, 'timer.cjs'], { cwd });
  const report = (...more: string[]) => weft(['report', 'node_trace.1.log', ...more], { cwd });
  expect((await report()).stdout).toMatch(/that repeats: Timeout \d+/);
  expect((await report('--ticks', 'timeout')).stderr).toMatch(/choose from Timeout \d+/);
  expect(JSON.parse((await report('--ticks', 'Timeout', '--json')).stdout).periodic).toMatchObject([
    { ticks: 8 },
  ]);
});

test.each([
  [['app.py', '-v'], 'weft record -- python3 app.py -v', 127],
  [['./app.py'], 'weft record -- python3 ./app.py', 126],
  [['app.mjs'], 'weft record -- node app.mjs', 127],
  [['tool'], 'weft record -- ./tool', 127],
  [['gone.py'], 'there is no such file', 127],
])('record %s suggests "%s"', async (command, hint, status) => {
  const cwd = folderWith({ 'app.py': '', 'app.mjs': '', tool: '' });
  expect(await weft(['record', ...command], { cwd })).toMatchObject({
    status,
    stderr: expect.stringContaining(hint),
  });
});

describe('names of files', () => {
  test.each(['chrome', 'html'])('- is standard input and output for %s', async (format) => {
    const cwd = scratch();
    const args = ['export', '-', '--format', format, '-o', '-'];
    const { status, stdout } = await piped(fixture('unsorted'), args, cwd);
    expect([status, readdirSync(cwd)]).toEqual([0, []]);
    expect(stdout).toContain(format === 'html' ? 'data-trace=' : '"name":"inner"');
  });

  test('- is refused where it cannot work', async () => {
    const cwd = scratch();
    expect((await weft(['compare', '-', '-'])).stderr).toContain('only one trace');
    const { stderr } = await weft(['record', '-o', '-', '--', process.execPath, '-v'], { cwd });
    expect([stderr, readdirSync(cwd)]).toEqual([expect.stringContaining("program's own"), []]);
  });

  test('.gz compresses a recording, whose earlier version is kept', async () => {
    const cwd = scratch();
    const record = () => weft(['record', '-o', 'a.weft.gz', process.execPath, '-e', '1'], { cwd });
    await record();
    await record();
    expect(readdirSync(cwd)).toEqual(['a.old.weft.gz', 'a.weft.gz']);
    expect(gunzipSync(readFileSync(join(cwd, 'a.weft.gz'))).toString('latin1', 0, 4)).toBe('WEFT');
    const { stdout } = await weft(['report', '--json', 'a.weft.gz'], { cwd });
    expect(JSON.parse(stdout)).toMatchObject({ complete: true });
  });

  test('an export replaces any other export, and no other file unless forced', async () => {
    const cwd = folderWith({ in: fixture('flows'), 'app.py': 'print(1)', json: fixture('async') });
    const exportTo = (output: string, format: string, ...more: string[]) =>
      weft(['export', 'in', '--format', format, '-o', output, ...more], { cwd });
    for (const format of ['chrome', 'perfetto', 'html', 'csv', 'chrome']) {
      expect((await exportTo('out.gz', format)).status).toBe(0);
    }
    const unpacked = gunzipSync(readFileSync(join(cwd, 'out.gz'))).toString();
    expect(JSON.parse(unpacked).otherData.exporter).toBe('Weft');
    for (const precious of ['app.py', 'json']) {
      expect((await exportTo(precious, 'csv')).stderr).toContain('is not an export of Weft');
    }
    expect(readFileSync(join(cwd, 'app.py'), 'utf8')).toBe('print(1)');
    expect((await exportTo('app.py', 'csv', '--force')).status).toBe(0);
  });
});

test('running out of memory is one clear line', async () => {
  const name = (at: number) => `${'a long name '.repeat(8)}${at}`;
  const events = Array.from({ length: 200_000 }, (_, ts) => ({ ph: 'i', name: name(ts), ts }));
  const cwd = folderWith({ large: JSON.stringify(events) });
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=16' };
  expect(await weft(['report', 'large'], { cwd, env })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^weft: ran out of memory on large; .*max-old-space-size.*\n$/),
  });
});
