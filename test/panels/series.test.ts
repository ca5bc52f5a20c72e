import { describe, expect, test } from 'vitest';
import { parsePeriod } from '../../renderer/panels/series/period';
import { findChromium, lacks } from '../support/needs';
import { eventually, saved } from '../timeline/timeline-page';
import { readAComparison, readASeries } from './journeys';
import { said, saidIn, useChromium } from './panels-page';
import { frames, heartbeat, LATE, ON_TIME } from './stories';

test('a period is read as people type it', () => {
  const typed = ['16.7', ' 250 ms ', '1.5S', '.5s', '50 Hz', '20µs', '2 min'];
  expect(typed.map(parsePeriod)).toEqual([16.7, 250, 1500, 500, 20, 0.02, 120_000]);
  for (const text of ['', '0', '-5', '0 Hz', 'soon', '5 kg', '1,5 s', '1 constructor'])
    expect(parsePeriod(text), text).toBeUndefined();
});

describe.skipIf(lacks('Chromium', findChromium()))('series', () => {
  const open = useChromium();

  test('a series has its histogram, percentiles, drift, causes and worst ticks', async () => {
    await readASeries(await open([saved(heartbeat(LATE))]));
  });

  test('a repeating slice becomes a series, with an inferred or a typed period', async () => {
    const panels = await open([saved(frames())]);
    const { page } = panels;
    const overlays = () =>
      page
        .getByRole('tree')
        .getByText(/every 1\d\d ms/)
        .count();
    await panels.open('Series');
    await panels.button('Add a series…').click();
    await said(page.getByRole('radiogroup').locator('label')).toEqual([
      'frame painter 99 slices every 100 ms',
      'layout painter 99 slices every 100 ms',
    ]);
    await panels.button('Measure').click();
    await saidIn(page.locator('.series-bar')).toMatch(
      /^frame every 100 ms \(inferred\) · 99 ticks/,
    );
    await said(panels.items('Worst ticks')).toEqual(['+40.0 ms at 5.04 s']);
    await eventually(overlays).toBe(1);

    await panels.button('Change period…').click();
    await page.getByLabel('Period').fill('soon');
    await page.keyboard.press('Enter');
    await saidIn(page.getByRole('alert')).toMatch(/^Type a period above zero/);
    await page.getByLabel('Period').fill('0.101 s');
    await page.keyboard.press('Enter');
    await saidIn(page.locator('.series-bar')).toMatch(/^frame every 101 ms · 99 ticks/);
    await saidIn(panels.group('Drift').getByRole('heading')).toBe('Drift −58.0 ms');
    await eventually(overlays).toBe(1);

    await panels.button('Remove').click();
    await eventually(overlays).toBe(0);
    await panels.find('shutdown');
    await panels.button('Use as ticks…').click();
    await panels.button('Measure').click();
    await saidIn(page.getByRole('alert')).toMatch(/^shutdown comes only once/);
  });

  test('two traces are compared side by side', async () => {
    const files = [saved(heartbeat(LATE)), saved(heartbeat(ON_TIME))];
    await readAComparison(await open(files, { args: ['--compare'] }));
  });

  test('a trace compared with itself has no changes', async () => {
    const { page } = await open([saved(heartbeat(LATE)), saved(heartbeat(LATE))], {
      args: ['--compare'],
    });
    await saidIn(page.getByRole('region', { name: 'Summary' })).toMatch(
      /^Nothing changed beyond noise/,
    );
    await saidIn(page.getByRole('region', { name: 'Findings' })).toMatch(/^Findings Still there/);
    expect(await page.locator('.change').count()).toBe(0);
  });
});
