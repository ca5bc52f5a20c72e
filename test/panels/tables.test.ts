import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { server, writeRecording } from '../../bench/viewer/workloads';
import { findChromium, lacks } from '../support/needs';
import { scratch } from '../support/weft';
import { eventually, saved } from '../timeline/timeline-page';
import { saidIn, textsOf, useChromium } from './panels-page';
import { everyState, frames, gilTurns, shop } from './stories';

describe.skipIf(lacks('Chromium', findChromium()))('tables and search', () => {
  const open = useChromium();

  test('rows sort and filter, and lead to the timeline', async () => {
    const panels = await open([saved(shop())]);
    await panels.open('Locks');
    await panels.button('Lock').click();
    await panels.column('Lock').toEqual(['db_lock', 'orders_lock']);
    await panels.column('Who waited most').toEqual(['stock for writer', 'checkout for stock']);
    await panels.column('Held').toEqual(['5.00 s', '5.01 s']);
    await panels.button('Lock').click();
    await panels.column('Lock').toEqual(['orders_lock', 'db_lock']);

    await panels.page.getByRole('grid').focus();
    await panels.press('ArrowDown');
    await panels.selected.toMatch(/^checkout: waits for orders_lock/);
    await panels.press('ArrowDown');
    await panels.selected.toMatch(/^stock: waits for db_lock/);
    await panels.page.getByLabel('Filter locks').fill('CHECK');
    await panels.column('Lock').toEqual(['orders_lock']);
    await panels.page.getByRole('row').nth(1).dblclick();
    await saidIn(panels.group('Selection')).toMatch(/^checkout: waits for orders_lock/);

    await panels.open('Findings');
    await panels.page.getByRole('row').last().click();
    const [title] = await textsOf(panels.page.getByRole('row').last().getByRole('gridcell'));
    await panels.selected.toContain(title);
    await saidIn(panels.group('The chosen finding')).toMatch(
      new RegExp(`^${title}.*_lock.*What to do`),
    );
  });

  test('the use of the GIL is given by thread', async () => {
    const panels = await open([saved(gilTurns())]);
    await panels.open('Threads and GIL');
    await panels.column('Thread').toEqual(['guest', 'hog']);
    await panels.column('GIL wait').toEqual(['7.50 s', '2.50 s']);
    await panels.column('GIL share').toEqual(['25.0%', '75.0%']);
    await panels.column('Longest turn').toEqual(['100 ms', '300 ms']);
    await saidIn(panels.page.locator('.panel-tools')).toBe('2 threads 49 hand-offs of the GIL');
    await panels.page.getByRole('row').last().click();
    await panels.selected.toMatch(/^hog/);
  });

  test('the table of a range has room for every state in the smallest window', async () => {
    const panels = await open([saved(everyState())]);
    await panels.press('Escape', 'r');
    const grid = panels.page.getByRole('grid');
    await saidIn(grid.getByRole('columnheader')).toBe(
      'Name Kind Time lost Running Ready Blocked Awaiting I/O Sleeping Unknown',
    );
    // Headless Chromium has no scroll bars, so a border takes the room of one.
    const overflow = await grid.evaluate((scroller) => {
      scroller.style.borderRight = '15px solid';
      return scroller.scrollWidth - scroller.clientWidth;
    });
    expect(overflow).toBe(0);
  });

  test('a table of 100,000 tasks has only a few rows in the page, and reaches its last', async () => {
    const panels = await open([
      writeRecording(join(scratch(), 'busy.weft'), server(900_000, 60_000)),
    ]);
    const grid = panels.page.getByRole('grid');
    await panels.open('Tasks');
    await panels.page.getByLabel('Group by name and line').uncheck();
    await eventually(async () => Number(await grid.getAttribute('aria-rowcount'))).toBeGreaterThan(
      100_000,
    );
    await panels.button('Running').click();
    await panels.column('Running').toContainEqual(expect.stringMatching(/^50\.\d ms$/));
    expect(await grid.getByRole('row').count()).toBeLessThan(20);

    await panels.button('Start').click();
    await grid.evaluate((scroller) => scroller.scrollTo(0, scroller.scrollHeight));
    const rowCount = await grid.getAttribute('aria-rowcount');
    await eventually(() => grid.getByRole('row').last().getAttribute('aria-rowindex')).toBe(
      rowCount,
    );
    await grid.focus();
    await panels.press('Home');
    await panels.selected.toMatch(/^(heartbeat|GET|POST)/);
    await panels.column('Start').toContain('0 ms');
  });

  test('search steps through its matches in time order, both ways and round the ends', async () => {
    const panels = await open([saved(frames())]);
    const status = panels.page.getByRole('search').getByRole('status');
    await panels.open('Slices');
    await panels.find('LAYOUT');
    await saidIn(status).toBe('1 of 99');
    await saidIn(panels.group('Selection')).toMatch(/^layout 10.0 ms From 5.00 ms/);
    await panels.press('n', 'n');
    await saidIn(panels.group('Selection')).toMatch(/From 205 ms/);
    await panels.press('Shift+N', 'Shift+N');
    await panels.button('Previous match').click();
    await saidIn(status).toBe('99 of 99');
    await saidIn(panels.group('Selection')).toMatch(/From 9.8[45] s/);

    await panels.press('Control+f');
    await panels.page.keyboard.type('nq?');
    await saidIn(status).toBe('No match');
    expect(await panels.button('Next match').isDisabled()).toBe(true);
    expect(await panels.page.getByRole('dialog').count()).toBe(0);
  });
});
