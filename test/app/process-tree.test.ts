import { expect, onTestFinished, test } from 'vitest';
import { asTree } from '../../renderer/page/shell/process-tree';
import { lacksPtrace, PYTHON } from '../attach/support';
import { findChromium, lacks } from '../support/needs';
import { openInChromium } from '../support/viewer';
import { start } from '../support/weft';
import { button, using, violations } from './steps';

const placesOf = (...pairs: [pid: number, parentPid: number][]) =>
  asTree(pairs.map(([pid, parentPid]) => ({ pid, parentPid, command: '', runtime: '' }))).map(
    ({ pid, depth }) => `${' '.repeat(depth)}${pid}`,
  );

test('workers come under their master, wherever they were in the list', () => {
  expect(placesOf([12, 10], [20, 1], [10, 1], [13, 12], [11, 10])).toEqual([
    '20',
    '10',
    ' 12',
    '  13',
    ' 11',
  ]);
});

test('processes that seem to have started each other are still listed', () => {
  expect(placesOf([5, 6], [6, 5])).toEqual(['5', ' 6']);
});

/** Both end when the test closes their input. The word is for the dialog's filter. */
const MASTER = `
import os, sys
word = "tree-of-${process.pid}"
worker = os.fork()
if worker: print("worker", worker, flush=True)
sys.stdin.read()`;

test.skipIf(lacksPtrace || lacks('Chromium', findChromium()))(
  'the dialog shows a master above its worker, and attaches to both',
  async () => {
    const master = start([PYTHON, '-c', MASTER]);
    onTestFinished(async () => void (master.child.stdin.end(), await master.finished));
    const [, worker] = await master.printed(/worker (\d+)/);
    const { page } = await using(openInChromium([]));
    await button(page, /^Attach to a process/).click();
    await page.getByRole('searchbox').fill(`tree-of-${process.pid}`);
    await page.getByRole('radio', { name: new RegExp(`^${master.child.pid} `) }).check();
    const rows = await page
      .locator('label.process')
      .evaluateAll((all) =>
        all.map((row) => [
          row.querySelector('.number')?.textContent,
          row.querySelector('code')?.dataset.depth,
        ]),
      );
    expect(rows).toEqual([
      [`${master.child.pid}`, '0'],
      [worker, '1'],
    ]);
    expect(
      await page.getByRole('checkbox', { name: /^With the processes under it/ }).isChecked(),
    ).toBe(true);
    expect(await violations(page)).toEqual([]);
    await button(page.getByRole('dialog'), 'Attach').click();
    for (const pid of [master.child.pid, worker])
      await page.getByRole('treeitem', { name: new RegExp(`\\(${pid}\\)$`) }).waitFor();
    await button(page, 'Stop').click();
  },
);
