/** The host decides which source the page may have, by reading the traces itself. */
import { appendFileSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { NamedCode } from '../../main/host/named-code';
import { serve, type ViewerOptions } from '../support/viewer';
import { scratch } from '../support/weft';
import { call, fileWith, PATIENT, TICKER, traceFile } from './fixtures';

const REFUSED = 'not named by a trace';

/** Starts a host, and opens its files as the page does. */
async function hostOf(files: string[], options?: ViewerOptions) {
  const { url, stop } = await serve(files, options);
  onTestFinished(stop);
  for (const file of (await call(url, 'start')).files) await call(url, 'rememberFile', file.url);
  return { url, lines: async (file: string) => (await call(url, 'readSource', file, 1)).lines };
}

test('gives the file of a frame, and no other: not even one that the trace has as a name', async () => {
  const [code, settings] = [fileWith('app.py', 'pass'), fileWith('settings.py', 'KEY = 1')];
  const { url, lines } = await hostOf([traceFile('run.weft', settings, `beat ${code}:1`)]);
  expect(await lines(code)).toEqual(['pass']);
  for (const file of [settings, join(dirname(code), 'absent.py')]) {
    await expect(lines(file)).rejects.toThrow(REFUSED);
    await expect(call(url, 'openInEditor', file, 1)).rejects.toThrow(REFUSED);
  }
});

test('a frame does not make source of what is none', async () => {
  const key = fileWith('id_test', 'secret');
  const { lines } = await hostOf([traceFile('run.weft', 'main', `beat ${key}:1`)]);
  await expect(lines(key)).rejects.toThrow('not source code');
});

test('the frames of another tool’s trace count too', async () => {
  const [code, other] = [fileWith('app.js', 'go()'), fileWith('other.js', 'stay()')];
  const callFrame = { functionName: 'go', url: `file://${code}`, lineNumber: 0, columnNumber: 0 };
  const nodes = [
    { id: 1, callFrame: { functionName: '(root)', url: '' }, children: [2] },
    { id: 2, callFrame },
  ];
  const profile = { nodes, startTime: 0, endTime: 2000, samples: [2, 2], timeDeltas: [0, 1000] };
  const { lines } = await hostOf([fileWith('run.json.gz', gzipSync(JSON.stringify(profile)))]);
  expect(await lines(code)).toEqual(['go()']);
  await expect(lines(other)).rejects.toThrow(REFUSED);
});

test('a recording allows its source while it goes on', async () => {
  const { url, lines } = await hostOf([], { cwd: scratch() });
  await expect(lines(TICKER)).rejects.toThrow(REFUSED);
  await call(url, 'recordCommand', { commandLine: `node ${TICKER}`, folder: scratch() });
  await expect
    .poll(() => lines(TICKER).catch(() => []), PATIENT)
    .toContain(readFileSync(TICKER, 'utf8').split('\n')[0]);
});

test('a trace that only the browser has gets the code of the project, unless that is the home', async () => {
  const [code, outside] = [fileWith('app.py', 'pass'), fileWith('settings.py', 'KEY = 1')];
  const project = dirname(code);
  symlinkSync(outside, join(project, 'link.py'));
  const inProject = await hostOf([], { cwd: project });
  expect(await inProject.lines(code)).toEqual(['pass']);
  for (const file of [outside, join(project, 'link.py'), `${project}/../..${outside}`])
    await expect(inProject.lines(file), file).rejects.toThrow(REFUSED);
  const atHome = await hostOf([], { cwd: project, env: { HOME: project } });
  await expect(atHome.lines(code)).rejects.toThrow(REFUSED);
});

test('a trace is read again once it has grown, and one that is gone or broken hides no other', async () => {
  const bytes = readFileSync(traceFile('whole.weft', 'main', 'beat /srv/app.py:1'));
  const [growing, gone, broken] = ['a', 'b', 'c'].map((name) => fileWith(name, 'no trace'));
  writeFileSync(growing, bytes.subarray(0, 20));
  rmSync(gone);
  const named = new NamedCode();
  onTestFinished(() => named.close());
  for (const trace of [growing, gone, broken]) named.add(trace);
  expect(await named.has('/srv/app.py')).toBe(false);
  appendFileSync(growing, bytes.subarray(20));
  const answers = await Promise.all(['/srv/app.py', '/srv/b.py'].map((file) => named.has(file)));
  expect(answers).toEqual([true, false]);
});
