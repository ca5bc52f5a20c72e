/** From a slow dot to the line: on a story in Chromium and Electron, and on a real service, live. */
import { describe, expect, test } from 'vitest';
import { button, using, violations, wholeRecording } from '../app/steps';
import { findChromium, lacks } from '../support/needs';
import { findElectron, openInChromium, openInElectron } from '../support/viewer';
import { eventually, saved, TimelinePage } from '../timeline/timeline-page';
import { PanelsPage, said, saidIn, SMALLEST } from './panels-page';
import { HANDLER_LINE, QUOTES, quoteService, SLOW_LINE } from './request-stories';

const LANE = 'Request latency';
/** In pixels below the top of the lane: the dots of the 720 ms quote and of a health check. */
const [SLOW, QUICK] = [10, 81];
const THE_LINE = new RegExp(`^${SLOW_LINE} const answer = await fetch`);

const stepsOf = ({ page }: PanelsPage) =>
  page.getByRole('list', { name: 'Steps and waits' }).getByRole('button');

async function fromASlowDotToTheLine(panels: PanelsPage): Promise<TimelinePage> {
  const timeline = await TimelinePage.of(panels.page);
  await timeline.click(LANE, 4050, QUICK);
  await saidIn(panels.group('Route')).toMatch(/^GET \/health takes 1.00 ms/);

  await timeline.hover(LANE, 6000, SLOW);
  await eventually(timeline.tooltip).toBe('GET /quote/:id 720 ms began at 6.00 s outcome 200');
  await timeline.click(LANE, 6000, SLOW);
  await said(stepsOf(panels)).toEqual([
    'its own work ×3 3.00 ms 3.00 ms',
    `fetch to 10.0.0.7:80 at quotes.mjs:${HANDLER_LINE} 7.00 ms 7.00 ms`,
    `fetch to 10.0.0.7:80 at quotes.mjs:${SLOW_LINE} 710 ms 10.0 ms`,
  ]);
  await saidIn(panels.group('Route')).toMatch(/^The slowest 5% of GET \/quote\/:id take 820 ms/);
  await saidIn(panels.sourceLine).toMatch(THE_LINE);

  await stepsOf(panels).nth(1).click();
  await saidIn(panels.sourceLine).toMatch(new RegExp(`^${HANDLER_LINE} ?app.get`));
  await panels.selected.toMatch(/^GET \/quote\/:id: I\/O: fetch to 10.0.0.7:80, 7.00 ms/);
  return timeline;
}

describe.skipIf(lacks('Chromium', findChromium()))('requests in Chromium', () => {
  test('a slow dot leads to its line, and a box lists the requests in it', async () => {
    const { page } = await using(openInChromium([saved(quoteService())], SMALLEST));
    const panels = new PanelsPage(page);
    const timeline = await fromASlowDotToTheLine(panels);
    await panels.column('Route').toEqual(['GET /quote/:id', 'GET /health']);
    expect(await violations(page)).toEqual([]);

    await timeline.press('0');
    const [from, to] = [await timeline.point(LANE, 2000, 2), await timeline.point(LANE, 7000, 30)];
    await page.mouse.move(from.x, from.y);
    await page.mouse.down();
    await page.mouse.move(to.x, to.y, { steps: 3 });
    await page.mouse.up();
    await panels.column('Duration').toEqual(['920 ms', '720 ms']);
    await saidIn(panels.group('Request')).toMatch(
      /^the slowest · 200 GET \/quote\/:id this one 920 ms/,
    );
    await page.getByRole('gridcell', { name: '720 ms' }).click();
    await saidIn(panels.group('Request')).toMatch(/this one 720 ms typical 20.0 ms/);
    await panels.button('All routes').click();
    await panels.column('Count').toEqual(['40', '40']);
  });

  test('a real service shows its routes while it is recorded, and then its slow line', async () => {
    const { page } = await using(openInChromium([], { width: 1280, height: 800 }));
    const panels = new PanelsPage(page);
    await page.keyboard.press('Control+e');
    await page.getByRole('textbox', { name: 'Command' }).fill(`node ${QUOTES} 4000`);
    await page.keyboard.press('Enter');
    await page.getByRole('tab', { name: 'Requests' }).click();
    const quotes = page.getByRole('row', { name: /^GET \/quote\/:id/ });
    const count = async () => Number(await quotes.getByRole('gridcell').nth(1).innerText());
    const first = await count();
    await eventually(count).toBeGreaterThan(first + 40);
    await button(page, 'Stop').click();

    await wholeRecording(page);
    await panels.open('Requests');
    await quotes.click();
    await saidIn(stepsOf(panels)).toMatch(
      new RegExp(`fetch to 127.0.0.1:\\d+ at quotes.mjs:${SLOW_LINE} `),
    );
    await stepsOf(panels)
      .filter({ hasText: `quotes.mjs:${SLOW_LINE}` })
      .first()
      .click();
    await saidIn(panels.sourceLine).toMatch(THE_LINE);
  });
});

test.skipIf(lacks('Electron', findElectron()))(
  'in a window, a slow dot leads to its line',
  async () => {
    const { page } = await using(openInElectron([saved(quoteService())], SMALLEST));
    await fromASlowDotToTheLine(new PanelsPage(page));
  },
);
