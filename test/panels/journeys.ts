/** The main journeys, which run in Chromium and in Electron alike. */
import { expect } from 'vitest';
import { eventually, TimelinePage } from '../timeline/timeline-page';
import { type PanelsPage, said, saidIn } from './panels-page';

/** For the shop. */
export async function followTheChain(panels: PanelsPage): Promise<void> {
  const timeline = new TimelinePage(panels.page);
  await timeline.click('checkout', 3000);
  const links = panels.page.getByRole('list', { name: 'Chain of waits' }).getByRole('button');
  await said(links).toEqual([
    'checkout waited 4.00 s at shop.py:5 for orders_lock held by stock.',
    'stock waited 3.50 s at shop.py:11 for db_lock held by writer.',
    'writer ran for 3.50 s in compress at shop.py:22.',
  ]);
  await saidIn(panels.group('Selection')).toMatch(
    /From 1.00 s Thread checkout Wants orders_lock Woken by stock/,
  );
  await saidIn(panels.sourceLine).toBe('5 with orders_lock:');

  await links.nth(1).click();
  await panels.selected.toMatch(/^stock: waits for db_lock/);
  await saidIn(panels.sourceLine).toBe('11 with db_lock:');
  await panels.press('ArrowDown');
  await panels.selected.toMatch(/^writer: running/);
  await saidIn(panels.sourceLine).toBe('22 return sorted(set(rows))');
  expect(await links.count()).toBe(3);

  const frames = panels.page.getByRole('list', { name: 'Stack' }).getByRole('button');
  await said(frames).toEqual(['compress shop.py:22', 'flush shop.py:17', 'run threading.py:9']);
  await frames.nth(1).click();
  await saidIn(panels.sourceLine).toBe('17 compress(rows)');
}

/** For the shop. */
export async function sumUpARange(panels: PanelsPage): Promise<void> {
  await panels.press('Escape');
  await panels.button('Sum up the whole trace').click();
  await said(panels.items('Time of threads')).toEqual([
    'running 8.00 s 36.4%',
    'blocked 8.00 s 36.4%',
    'awaiting 6.00 s 27.3%',
  ]);
  await panels.column('Blocked').toEqual(['4.00 s', '4.00 s', '0 ms', '0 ms']);

  await panels.open('Running flame graph');
  const cells = panels.page.getByRole('tree', { name: 'Flame graph' }).getByRole('treeitem');
  const labels = () =>
    cells.evaluateAll((all) => all.map((cell) => cell.getAttribute('aria-label')));
  const widthOf = async (name: string) =>
    (await cells.filter({ hasText: name }).boundingBox())!.width;
  await eventually(labels).toEqual([
    'all running, 8.00 s',
    ...['writer, 4.50 s', 'checkout, 2.00 s', 'stock, 1.00 s', 'main, 500 ms'],
    'flush, 4.50 s',
    ...['compress, 3.00 s', 'checksum, 1.50 s'],
  ]);
  expect((await widthOf('compress')) / (await widthOf('all running'))).toBeCloseTo(3 / 8, 2);

  await panels.page.getByRole('tree', { name: 'Flame graph' }).focus();
  await panels.press('ArrowDown', 'ArrowDown', 'ArrowDown', 'ArrowRight', 'Enter');
  await eventually(labels).toEqual([
    'all running, 8.00 s',
    'writer, 4.50 s',
    'flush, 4.50 s',
    'checksum, 1.50 s',
  ]);
  expect(await widthOf('checksum')).toBe(await widthOf('all running'));
  await saidIn(panels.page.locator('.flame-status')).toMatch(
    /^checksum 1.50 s · 18.8% estimated from samples shop.py:26/,
  );
  await panels.press('Escape');
  await panels.page.getByLabel('Library frames').check();
  await eventually(labels).toContain('run, 4.50 s');
  await panels.page.getByLabel('Library frames').uncheck();

  await panels.open('Waiting flame graph');
  await eventually(labels).toEqual(
    expect.arrayContaining([
      'all waiting, 8.00 s',
      'pay (shop.py:5), 4.00 s',
      'blocked: orders_lock, 4.00 s',
      'blocked: db_lock, 4.00 s',
    ]),
  );
  await panels.page.getByLabel('Sleeping and idle time').check();
  await eventually(labels).toContain('all waiting, 14.0 s');
}

/** For the late heartbeat. */
export async function readASeries(panels: PanelsPage): Promise<void> {
  await panels.open('Series');
  await saidIn(panels.page.locator('.series-bar')).toBe(
    'heartbeat every 1.00 s · fixed-delay · 6 ticks · app.py:12',
  );
  await saidIn(panels.group('Jitter').locator('dl')).toBe(
    'mean 800 ms p50 500 ms p90 2.00 s p99 2.00 s max 2.00 s',
  );
  expect(await panels.group('Jitter').locator('.bin').count()).toBe(5);
  await said(panels.items('Causes')).toEqual(['values_lock held by counter 4.00 s 100%']);
  await said(panels.items('Worst ticks')).toEqual([
    '+2.00 s at 4.50 s',
    '+1.00 s at 9.00 s',
    '+500 ms at 1.50 s',
    '+400 ms at 7.00 s',
    '+100 ms at 5.60 s',
  ]);
  const heights = await panels
    .group('Drift')
    .locator('circle')
    .evaluateAll((dots) => dots.map((dot) => Number(dot.getAttribute('cy'))));
  const drifts = heights.map(
    (y) => Math.round((4000 * (y - heights[0])) / (heights[5] - heights[0])) + 0,
  );
  expect(drifts).toEqual([0, 500, 2500, 2600, 3000, 4000]);

  await panels.group('Jitter').locator('.bin').first().click();
  await panels.selected.toMatch(/^heartbeat: tick 4.*100 ms late/);
  await panels.items('Causes').getByRole('button').click();
  await panels.selected.toMatch(/^counter/);
  await panels.items('Worst ticks').first().click();
  await panels.selected.toMatch(/^heartbeat: tick 3.*2.00 s late/);
  await panels.open('Details');
  await saidIn(panels.group('Explanation')).toMatch(
    /^Why was it late\? .*values_lock held by counter 2.00 s 100%/,
  );
}

/** For the late heartbeat against the one that is on time. */
export async function readAComparison(panels: PanelsPage): Promise<void> {
  const region = (name: string) => panels.page.getByRole('region', { name, exact: true });
  await saidIn(region('Summary')).toMatch(/fell from 800 ms to 0 ms/);
  const card = panels.group('Series heartbeat');
  await said(card.getByRole('row', { name: 'Mean jitter' })).toEqual([
    'Mean jitter 800 ms 0 ms −800 ms',
  ]);
  const pictures = await card
    .getByRole('img')
    .evaluateAll((all) => all.map((each) => each.getAttribute('aria-label')));
  expect(pictures).toEqual([
    'Distribution of jitter: before, median 500 ms and at worst 2.00 s; after, median 0 ms and at worst 0 ms',
    'Drift over time, ending at 4.00 s before and 0 ms after',
  ]);
  expect(await card.locator('.strip circle').count()).toBe(5 + 8);
  await said(region('CPU use and waits').getByRole('row', { name: 'Waiting for locks' })).toEqual([
    'Waiting for locks 4.00 s 0 ms −4.00 s',
  ]);
  await saidIn(region('Findings').getByRole('listitem').first()).toMatch(
    /^Gone Lock .*values_lock/,
  );

  await panels.button('Show before').first().click();
  await saidIn(panels.banner).toMatch(/values_lock/);
  await panels.open('After');
  await saidIn(panels.banner).toMatch(/^No findings/);
  await panels.open('Both timelines');
  await eventually(() =>
    panels.page.getByRole('treeitem', { name: 'heartbeat', exact: true }).count(),
  ).toBeGreaterThanOrEqual(2);
}
