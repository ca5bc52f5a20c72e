import { describe, expect, test } from 'vitest';
import { parsePeriod } from '../../renderer/page/panels/series/period';
import { fileWith } from '../app/fixtures';
import { findChromium, lacks } from '../support/needs';
import { times } from '../timeline/stories';
import { type DrawnText, eventually, saved, TimelinePage } from '../timeline/timeline-page';
import { readAComparison, readASeries } from './journeys';
import { said, saidIn, useChromium } from './panels-page';
import { frames, heartbeat, LATE, ON_TIME, stuckHeartbeat } from './stories';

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

  test('the keys go through the bars of the histogram and the points of the drift curve', async () => {
    const panels = await open([saved(heartbeat(LATE))]);
    await panels.open('Series');
    const chart = (name: string) => panels.group(name).getByRole('slider');
    await chart('Jitter').focus();
    await panels.press('Enter');
    await panels.selected.toMatch(/^heartbeat: tick 4.*100 ms late/);
    await panels.press('End', 'ArrowLeft');
    await panels.selected.toMatch(/^heartbeat: tick 6.*1.00 s late/);
    await saidIn(chart('Jitter').locator('.chart-readout')).toMatch(/^1 tick from /);

    await panels.press('Tab', 'ArrowRight', 'ArrowRight');
    await panels.selected.toMatch(/^heartbeat: tick 3.*2.00 s late/);
    expect(await chart('Drift').getAttribute('aria-valuetext')).toBe('2.50 s at 4.50 s');
    await said(panels.page.locator('.chart-readout')).toEqual(['2.50 s at 4.50 s']);
  });

  test('a series picked from another tool’s trace gets its overlay', async () => {
    const events = times(0, 10_000, 500).map((due) => ({
      ...{ ph: 'X', name: 'DrawFrame', pid: 1, tid: 1, dur: 500_000 / 4 },
      ts: 1000 * (due < 5000 ? due : due + 375),
    }));
    const panels = await open([fileWith('frames.json', JSON.stringify(events))]);
    const timeline = await TimelinePage.of(panels.page);
    await panels.open('Series');
    await panels.button('Add a series…').click();
    await panels.button('Measure').click();
    await eventually(timeline.texts).toEqual(
      expect.arrayContaining(['+375 ms', 'jitter: 0 to 400 ms', 'drift: 0 to 400 ms']),
    );
    const overlay = (await panels.page.locator('[data-kind=series]').getAttribute('aria-label'))!;
    const tokens = ['--cause-unknown', '--state-blocked'];
    expect(await timeline.tokensIn(overlay, 5350, 5400, tokens)).toEqual(['--cause-unknown']);
    await timeline.click(overlay, 5375, 90);
    await panels.selected.toMatch(/^DrawFrame: tick 11, 375 ms late/);
  });

  test('a tick that never came is drawn and said to be overdue', async () => {
    const panels = await open([saved(stuckHeartbeat())]);
    const timeline = await TimelinePage.of(panels.page);
    await eventually(timeline.texts).toContain('next tick overdue by 5.00 s');
    const dashes = (from: number, to: number) =>
      timeline.tokensIn('every 1.00 s', from, to, ['--state-blocked']);
    expect([await dashes(4200, 4800), await dashes(5200, 5800)]).toEqual([[], ['--state-blocked']]);
    await panels.open('Series');
    await saidIn(panels.page.locator('.series-bar')).toMatch(/was 5.00 s overdue at the end/);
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

  test('both timelines keep one scale and zoom together, until they are parted', async () => {
    const short = heartbeat(ON_TIME).filter(([time]) => time <= 4000);
    const files = [saved(heartbeat(LATE)), saved([...short, [4000, 'Finish']])];
    const panels = await open(files, { args: ['--compare'] });
    await panels.open('Both timelines');
    const timeline = await TimelinePage.of(panels.page);
    const texts = (side: number) =>
      timeline.canvas
        .nth(side)
        .evaluate((canvas) => (canvas as unknown as { texts: DrawnText[] }).texts);
    const ruler = async (side: number) =>
      (await texts(side))
        .filter(({ y }) => y < 26)
        .map(({ text, x }) => `${text} ${x}`)
        .join();
    const agree = async () => (await ruler(0)) === (await ruler(1));
    await eventually(() => ruler(1)).toContain('8 s');
    await eventually(agree).toBe(true);
    expect((await texts(1)).map(({ text }) => text)).toContain('This trace ends at 4.00 s');
    const axes = async (side: number) =>
      (await texts(side)).map(({ text }) => text).filter((text) => /^(jitter|drift):/.test(text));
    for (const side of [0, 1])
      await eventually(() => axes(side)).toEqual(['jitter: 0 to 2.00 s', 'drift: 0 to 4.00 s']);

    const zoomIn = (side: number) => panels.button('Zoom in (W)').nth(side).click();
    for (const side of [0, 1]) {
      const before = await ruler(1 - side);
      await zoomIn(side);
      await eventually(() => ruler(1 - side)).not.toBe(before);
      await eventually(agree).toBe(true);
    }

    await panels.button('Zoom together').click();
    await eventually(agree).toBe(false);
    const [first, second] = [await ruler(0), await ruler(1)];
    await zoomIn(1);
    await eventually(() => ruler(1)).not.toBe(second);
    expect(await ruler(0)).toBe(first);
    const closer = await ruler(1);
    await panels.button('Zoom together').click();
    await eventually(() => ruler(0)).toBe(closer);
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
