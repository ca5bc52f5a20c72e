import {
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWhole } from '../../main/write-whole';
import { fixture } from '../import/imported';
import { eventsOf, fileOf } from '../support/trace';
import { CLI, scratch, start, startWeft, weft } from '../support/weft';
import { lateHeartbeat } from './exported';

const RECORDING = Buffer.from(fileOf(eventsOf(lateHeartbeat())));

function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const cwd = scratch();
  for (const [name, content] of Object.entries({ 'in.weft': RECORDING, ...files }))
    writeFileSync(join(cwd, name), content);
  return cwd;
}

const exportIn = (cwd: string, input: string, format: string, output: string, ...more: string[]) =>
  weft(['export', input, '--format', format, '-o', output, ...more], { cwd });

test.each(['chrome', 'perfetto'])(
  'report and compare read the %s export, whatever its name',
  async (format) => {
    const cwd = folderWith();
    expect(await exportIn(cwd, 'in.weft', format, 'out.csv')).toMatchObject({
      status: 0,
      stderr: 'weft: wrote out.csv\n',
    });
    const report = JSON.parse((await weft(['report', '--json', 'out.csv'], { cwd })).stdout);
    expect(report).toMatchObject({ durationMs: 23, warnings: [] });
    expect((await weft(['compare', 'in.weft', 'out.csv'], { cwd })).status).toBe(0);
  },
);

test('a slice of an imported trace can be exported as ticks, and its repairs are said', async () => {
  const cwd = folderWith({ 'in.json': fixture('strays') });
  const { stderr } = await exportIn(
    cwd,
    'in.json',
    'csv',
    'out.csv',
    '--ticks',
    'a',
    '--period',
    '1.5',
  );
  expect(stderr).toContain('another clock');
  expect(readFileSync(join(cwd, 'out.csv'), 'utf8')).toContain('tick,1,a,,10,,1.5,0.5,2.5,');
});

test('the web page holds the trace', async () => {
  const cwd = folderWith();
  expect((await exportIn(cwd, 'in.weft', 'html', 'out.html')).status).toBe(0);
  expect(readFileSync(join(cwd, 'out.html'), 'utf8')).toContain('data-trace="in.weft"');
});

test('neither the input, by any name, nor another recording is replaced', async () => {
  const cwd = folderWith({ 'in.json': fixture('flows') });
  symlinkSync('in.json', join(cwd, 'soft'));
  linkSync(join(cwd, 'in.json'), join(cwd, 'hard'));
  for (const output of ['./in.json', 'soft', 'hard', 'in.weft']) {
    const { status, stderr } = await exportIn(cwd, 'in.json', 'chrome', output);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^weft: .*name another file with -o\n$/),
    ]);
  }
  expect([readFileSync(join(cwd, 'in.json')), readFileSync(join(cwd, 'in.weft'))]).toEqual([
    fixture('flows'),
    RECORDING,
  ]);
});

test.each([
  ['bad', 'html', 'out', 'it is text, but not a trace'],
  ['in.weft', 'svg', 'out', 'chrome, perfetto, html, csv'],
  ['in.weft', 'csv', 'no/out', 'cannot write no/out: no such file or directory'],
  ['in.weft', 'csv', '.', 'cannot write .: it is a folder'],
])('%s as %s to %s says "%s" and writes nothing', async (input, format, output, message) => {
  const cwd = folderWith({ bad: 'words' });
  expect(await exportIn(cwd, input, format, output)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(cwd)).toEqual(['bad', 'in.weft']);
});

test('a write that fails half-way leaves the earlier file', async () => {
  const cwd = folderWith({ out: 'earlier' });
  const limited = ['sh', '-c', 'ulimit -f 8; exec "$@"', 'sh', process.execPath, CLI];
  const { status, stderr } = await start(
    [...limited, 'export', 'in.weft', '--format', 'html', '-o', 'out', '--force'],
    { cwd },
  ).finished;
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('cannot write out: file too large'),
  ]);
  expect([readdirSync(cwd), readFileSync(join(cwd, 'out'), 'utf8')]).toEqual([
    ['in.weft', 'out'],
    'earlier',
  ]);
});

test('an interrupted export leaves nothing', async () => {
  const events = Array.from({ length: 200_000 }, (_, ts) => ({ ph: 'X', name: 'a', ts, dur: 1 }));
  const cwd = folderWith({ 'in.json': JSON.stringify(events) });
  const { child, finished } = startWeft(
    ['export', 'in.json', '--format', 'perfetto', '-o', 'out'],
    { cwd },
  );
  const watcher = watch(cwd).once('change', () => child.kill('SIGINT'));
  const { status } = await finished;
  watcher.close();
  expect([status, readdirSync(cwd)]).toEqual([130, ['in.json', 'in.weft']]);
});

test('a link to the output stays a link', async () => {
  const cwd = folderWith({ real: 'earlier' });
  symlinkSync('real', join(cwd, 'link'));
  await writeWhole(join(cwd, 'link'), [Buffer.from('new')]);
  expect([
    lstatSync(join(cwd, 'link')).isSymbolicLink(),
    readFileSync(join(cwd, 'real'), 'utf8'),
  ]).toEqual([true, 'new']);
});
