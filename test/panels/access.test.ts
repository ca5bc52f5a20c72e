/** Every view, at the smallest size: by keyboard, through axe, and with names that try to be markup. */
import axe from 'axe-core';
import { describe, expect, test } from 'vitest';
import { EventKind } from '../../core/format/events';
import { fileWith } from '../app/fixtures';
import { findChromium, lacks } from '../support/needs';
import { eventsOf, fileOf, type Line } from '../support/trace';
import { HOSTILE } from '../timeline/stories';
import { eventually, saved } from '../timeline/timeline-page';
import { type PanelsPage, saidIn, SMALLEST, textsOf, useChromium } from './panels-page';
import { frames, gilTurns, heartbeat, LATE, ON_TIME, renamed, shop } from './stories';

/** The stories as the processes of one trace. */
function together(...stories: Line[][]): string {
  const streams = stories.map((lines, at) =>
    eventsOf(lines).map((event) =>
      event.kind === EventKind.Process ? { ...event, a: at + 1 } : event,
    ),
  );
  return fileWith('all.weft', fileOf(...streams));
}

/** What sticks out of a box that does not scroll sideways, or out of the window. */
function overflowing({ page }: PanelsPage): Promise<string[]> {
  return page.evaluate(() =>
    [
      ...document.querySelectorAll(
        'html, .pane, .panel-tools, .panel-bar, .tabs, .changes, .table-row > .number, .measures td, dialog',
      ),
    ]
      .filter((box) => box.scrollWidth > box.clientWidth + 1)
      .map((box) => `${box.className}: ${box.textContent?.slice(0, 60)}`),
  );
}

/** The timeline has tests of its own. */
async function violationsOfPanels({ page }: PanelsPage): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    "axe.run({ exclude: ['.timeline'] }, { preload: false, resultTypes: ['violations'] }).then(({ violations }) => ({ violations }))",
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

async function tour(panels: PanelsPage, look: (view: string) => Promise<void>): Promise<void> {
  await look('finding');
  for (const tab of ['Findings', 'Lines', 'Series', 'Threads', 'Locks', 'Slices', 'Warnings']) {
    await panels.open(tab);
    await look(tab);
  }
  await panels.find('orders_lock');
  await look('lock');
  await panels.find('checkout');
  await panels.open('Critical path');
  await look('critical path');
  await panels.press('Escape', 'Escape', 'Escape');
  await look('nothing selected');
  await panels.button('Sum up the whole trace').click();
  for (const tab of ['Time by state', 'Running flame', 'Waiting flame']) {
    await panels.open(tab);
    await look(tab);
  }
  await panels.open('Series');
  await panels.button('Add a series…').click();
  await panels.calm();
  await look('picking');
}

describe.skipIf(lacks('Chromium', findChromium()))('at 1024 by 700', { timeout: 240_000 }, () => {
  const open = useChromium();
  const stories = [shop(), heartbeat(LATE), frames(), gilTurns()];

  test.each(['light', 'dark'] as const)(
    'axe finds nothing serious and nothing overflows: %s',
    async (theme) => {
      const check = (panels: PanelsPage) => async (view: string) => {
        expect(
          [...(await violationsOfPanels(panels)), ...(await overflowing(panels))],
          view,
        ).toEqual([]);
      };
      const panels = await open([together(...stories)], { theme });
      await tour(panels, check(panels));
      await panels.press('Escape', '?');
      await check(panels)('help');
      const files = [saved(heartbeat(LATE)), saved(heartbeat(ON_TIME))];
      await check(await open(files, { theme, args: ['--compare'] }))('comparison');
    },
  );

  test('names made of HTML and terminal escapes stay text', async () => {
    const check =
      ({ page }: PanelsPage) =>
      async (view: string) => {
        const words = await page.evaluate(() =>
          [...document.querySelectorAll('.panels, .finding-banner, .changes')]
            .map(({ outerHTML }) => outerHTML)
            .join(),
        );
        expect(words, view).toContain('&lt;img src=x onerror=alert(1)&gt;\\x1b[31m');
        expect(words, view).not.toContain('\x1b');
        expect(await page.locator('img[src=x]').count(), view).toBe(0);
      };
    const panels = await open([together(...stories.map((lines) => renamed(lines, HOSTILE)))]);
    await tour(panels, check(panels));
    const files = [LATE, ON_TIME].map((waits) => saved(renamed(heartbeat(waits), HOSTILE)));
    await check(await open(files, { args: ['--compare'] }))('comparison');
  });

  test('the keys alone change, resize and hide the panels, and open the help', async () => {
    const panels = await open([saved(shop())]);
    const { page } = panels;
    const current = page
      .getByRole('tablist', { name: 'Panels' })
      .getByRole('tab', { selected: true });
    const height = async () =>
      (await page.getByRole('region', { name: 'Panels' }).boundingBox())!.height;
    await panels.press(']');
    await saidIn(current).toMatch(/^Findings/);
    await panels.press('[', '[');
    await saidIn(current).toBe('Not seen');

    const usual = await height();
    expect(usual).toBeLessThan(SMALLEST.height * 0.4);
    await page.getByRole('separator', { name: 'Height of the panels' }).focus();
    await panels.press('ArrowUp');
    expect(await height()).toBeGreaterThan(usual + 20);
    await panels.press('Tab', 'ArrowLeft');
    await saidIn(current).toBe('Locks');
    await panels.press('q');
    expect(await height()).toBeLessThan(40);
    await panels.press('q');

    // A row's details take the place of its table, and the focus must not be lost with it.
    await page.getByRole('grid').focus();
    await panels.press('ArrowDown', 'Enter');
    await eventually(() =>
      page.evaluate(() => document.activeElement?.closest('.panels') !== null),
    ).toBe(true);
    await saidIn(current).toBe('Details');

    await panels.press('?');
    const help = page.getByRole('dialog', { name: 'Keys and gestures' });
    expect((await textsOf(help))[0]).toMatch(/W ?S Zoom.*\/ ?Ctrl\+F Search/);
    await panels.press('Escape');
    expect(await help.count()).toBe(0);
  });
});
