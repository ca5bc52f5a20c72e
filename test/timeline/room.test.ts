/** What gives way where room is short. */
import { expect, test } from 'vitest';
import { Layout } from '../../renderer/page/timeline/layout';
import { splitName } from '../../renderer/shared/text';
import type { Row } from '../../renderer/worker/lanes/rows';

test('a chart at the lower edge ends there, unless it would be too low to read', () => {
  const rows = ['task', 'latency', 'task'].map((kind, id) => ({ id: `${id}`, kind }) as Row);
  const heights = (room: number) => rows.map((_, at) => new Layout(rows, room).place(at, 0).height);
  expect(heights(500)).toEqual([24, 88, 24]);
  expect(heights(110)).toEqual([24, 60, 24]);
  expect(heights(70)).toEqual([24, 88, 24]);
});

test.each([
  ['SyncToAsync.', 'executor'],
  ['Thread-103 ', '(_handle_results)'],
  ['ThreadPoolExecutor', '-0_12'],
  ['connections to 127.0.0.1', ':5432'],
  ['GET /orders/:id', ''],
])('of %s%s, the end is kept', (head, end) => {
  expect(splitName(head + end)).toEqual([head, end]);
});
