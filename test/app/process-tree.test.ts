import { expect, test } from 'vitest';
import { listedProcesses } from '../../main/host/processes';
import { asTree } from '../../renderer/page/shell/process-tree';
import { lacks } from '../support/needs';
import { start } from '../support/weft';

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

test.skipIf(lacks('Linux', process.platform === 'linux'))(
  'the host says who started a process',
  async () => {
    const { child, printed, finished } = start([
      process.execPath,
      '-e',
      'console.log("up"); process.stdin.resume()',
    ]);
    await printed(/up/);
    const listed = await listedProcesses().finally(() => child.stdin.end());
    await finished;
    expect(listed.find(({ pid }) => pid === child.pid)?.parentPid).toBe(process.pid);
  },
);
