import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fileWith } from '../app/fixtures';
import { findChromium, lacks } from '../support/needs';
import { record } from '../support/record';
import { scratch } from '../support/weft';
import { eventually, saved, TimelinePage } from '../timeline/timeline-page';
import { followTheChain, sumUpARange } from './journeys';
import { said, saidIn, useChromium } from './panels-page';
import { frames, shop, SHOP_SOURCE } from './stories';

describe.skipIf(lacks('Chromium', findChromium()))('details', () => {
  const open = useChromium();

  test('a wait is followed link by link to the code that ran, and opens in the editor', async () => {
    const log = join(scratch(), 'arguments');
    const editor = fileWith('code', `#!/bin/sh\nprintf '%s\\n' "$@" > ${log}`, 0o755);
    const panels = await open([saved(shop())], { env: { LAUNCH_EDITOR: editor } });
    await followTheChain(panels);
    expect(existsSync(log)).toBe(false);
    await panels.button('Open in editor').click();
    await eventually(async () => existsSync(log) && readFileSync(log, 'utf8')).toContain(
      `${SHOP_SOURCE}:17`,
    );
  });

  test('the critical path has its time by cause, and dims the other lanes until Escape', async () => {
    const panels = await open([saved(shop())]);
    const timeline = new TimelinePage(panels.page);
    await timeline.click('main', 3000);
    const offPath = () => timeline.colorAt('writer', 250);
    const undimmed = await offPath();
    await panels.open('Critical path');
    await saidIn(panels.group('Explanation').locator('p')).toBe('Where the 6.50 s of main went.');
    await said(panels.items('Explanation')).toEqual([
      'orders_lock held by stock 4.00 s 61.5%',
      'running 2.50 s 38.5%',
      'checkout 6.00 s 92.3%',
      'main 500 ms 7.69%',
    ]);
    await eventually(offPath).not.toBe(undimmed);
    await panels.press('Escape');
    await eventually(offPath).toBe(undimmed);
    await eventually(() => panels.tab('Why did this wait?').getAttribute('aria-selected')).toBe(
      'true',
    );
  });

  test('a range has its time by state and its flame graphs', async () => {
    await sumUpARange(await open([saved(shop())]));
  });

  test('source is coloured, and markup in it stays text', async () => {
    const line = 'with "<img src=x onerror=alert(1)>": # </span>';
    const panels = await open([saved(shop(fileWith('shop.py', `${line}\n`.repeat(30))))]);
    await new TimelinePage(panels.page).click('checkout', 3000);
    await saidIn(panels.group('Code')).toMatch(/^Waits at shop.py:5/);
    await eventually(() => panels.sourceLine.textContent()).toBe(`5${line}`);
    const colors = await panels.sourceLine
      .locator('span[style]')
      .evaluateAll((spans) => spans.map((span) => getComputedStyle(span).color));
    expect(new Set(colors).size).toBe(3);
    expect(await panels.group('Source').locator('img').count()).toBe(0);
  });

  test('a file that is not code is not shown, and the stack still is', async () => {
    const secret = join(scratch(), 'credentials');
    copyFileSync(SHOP_SOURCE, secret);
    const panels = await open([saved(shop(secret))]);
    await new TimelinePage(panels.page).click('checkout', 3000);
    await saidIn(panels.group('Code')).toMatch(/not source code.*pay credentials:5/);
    expect(await panels.page.content()).not.toContain('with orders_lock');
    await eventually(() => panels.button('Open in editor').count()).toBe(0);
  });

  test('warnings are on screen from the start, and all of them one click away', async () => {
    const panels = await open([saved(frames())]);
    await saidIn(panels.banner).toMatch(
      /^No findings\..*Locks made by C extensions are not observed\./,
    );
    await panels.button('All 2 warnings').click();
    await said(panels.items('Warnings')).toEqual([
      'Locks made by C extensions are not observed.',
      'The GIL was sampled.',
    ]);
    await panels.button('Dismiss the warning').click();
    await saidIn(panels.banner).not.toMatch(/extensions/);
  });

  test('without a finding the panels open at the first selection, unless they were hidden', async () => {
    const panels = await open([saved(frames())]);
    const shown = () =>
      panels.page.getByRole('region', { name: 'Panels' }).getByRole('group').count();
    expect(await shown()).toBe(0);
    await panels.find('layout');
    await saidIn(panels.group('Selection')).toMatch(/^layout/);
    await panels.press('q', 'n');
    await saidIn(panels.page.getByRole('search').getByRole('status')).toBe('2 of 99');
    expect(await shown()).toBe(0);
  });

  test('a real recording opens on its worst finding and the line to blame', async () => {
    const { file } = await record([
      process.execPath,
      join(import.meta.dirname, 'programs', 'stall.cjs'),
    ]);
    const panels = await open([file]);
    await saidIn(panels.banner).toMatch(/^Blocked event loop: .*stall\.cjs:\d/);
    await saidIn(panels.group('Selection')).toMatch(/What to do\./);
    await saidIn(panels.sourceLine).toMatch(/Atomics\.wait/);
  });
});
