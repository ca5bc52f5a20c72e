import { join } from 'node:path';
import axe from 'axe-core';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { connections, server, writeRecording } from '../../bench/viewer/workloads';
import { printable } from '../../core/text/printable';
import { findChromium, lacks } from '../support/needs';
import { openInChromium, type Viewer } from '../support/viewer';
import { scratch } from '../support/weft';
import { busyService, HOSTILE } from './stories';
import { eventually, saved, TimelinePage } from './timeline-page';

const ODD = printable(HOSTILE);
const AT_FIRST = [
  'Request latency',
  'app',
  'event loop',
  'loop',
  'GET /items',
  'parser',
  ODD,
  '3 idle lanes',
  'queue depth',
];
const noChromium = lacks('Chromium', findChromium());

describe.skipIf(noChromium)('the lanes of a busy service', () => {
  let viewer: Viewer;
  let timeline: TimelinePage;
  beforeAll(
    async () =>
      void (viewer = await openInChromium([saved(busyService())], { width: 1280, height: 1400 })),
  );
  afterAll(() => viewer.close());
  beforeEach(async () => {
    await viewer.page.reload();
    timeline = await TimelinePage.of(viewer.page);
  });
  afterEach(() => expect(viewer.errors).toEqual([]));

  async function act(lane: string, button: string) {
    await timeline.lane(lane).hover();
    await timeline.lane(lane).getByRole('button', { name: button }).click();
    await timeline.drawn();
  }

  test('tasks are grouped and idle threads folded away, and both expand', async () => {
    expect(await timeline.names()).toEqual(AT_FIRST);
    expect(await timeline.description('GET /items')).toContain('×120');
    expect(await timeline.texts()).toContain('0 to 3 tasks');
    await act('GET /items', 'Expand');
    await act('3 idle lanes', 'Expand');
    await eventually(timeline.names).toEqual(expect.arrayContaining(['spare-0', 'spare-2']));
    expect((await timeline.names()).filter((name) => name === 'GET /items')).toHaveLength(1 + 3);
    await act('app', 'Collapse');
    await eventually(timeline.names).toEqual(['Request latency', 'app']);
  });

  test('lanes can be pinned, hidden, moved, sorted and filtered', async () => {
    await act('queue depth', 'Pin');
    await eventually(timeline.names).toEqual(['queue depth', ...AT_FIRST.slice(0, -1)]);
    await act('queue depth', 'Pin');
    await act('parser', 'Hide');
    await eventually(timeline.names).not.toContain('parser');
    await viewer.page.getByRole('button', { name: 'Show 1 hidden' }).click();
    await eventually(timeline.names).toEqual(AT_FIRST);

    const top = async () => (await timeline.names()).slice(2, 5);
    await timeline.lane(ODD).dragTo(timeline.lane('event loop'));
    await eventually(top).toEqual([ODD, 'event loop', 'loop']);
    await timeline.lane('loop').click();
    await timeline.press('Alt+ArrowUp');
    await eventually(top).toEqual([ODD, 'loop', 'GET /items']);

    await viewer.page.getByLabel('Sort lanes').selectOption('time-lost');
    await eventually(top).toEqual(['event loop', 'loop', 'GET /items']);

    await viewer.page.getByLabel('Filter lanes').fill('SPARE-1');
    await eventually(timeline.names).toEqual(['app', '3 idle lanes', 'spare-1']);
    await viewer.page.getByLabel('Filter lanes').fill('nothing of the kind');
    await viewer.page.getByText('No lane matches the filter.').waitFor();
  });

  test('slices are in sight, and sampled stacks come on demand and say what they are', async () => {
    expect(await timeline.texts()).toEqual(
      expect.arrayContaining(['load · 3.00 s', 'tokenize · 1.00 s']),
    );
    expect(await timeline.texts()).not.toContain('inflate · ~1.00 s');
    await act('parser', 'Call stacks');
    await eventually(timeline.texts).toContain('inflate · ~1.00 s');
    await timeline.hover('sampled stacks', 6500, 25);
    await eventually(timeline.tooltip).toMatch(/^inflate 1.00 s in parser b.js:2 Sampled/);
    const identities = Array.from({ length: 8 }, (_, at) => `--identity-${at}`);
    expect(await timeline.tokensIn('calls', 1000, 4000, identities)).toHaveLength(1);
    expect(await timeline.tokensIn('sampled stacks', 6000, 7000, identities)).toEqual([]);
  });

  test('a deep stack starts shallow, and opens', async () => {
    expect(await timeline.texts()).not.toContain('level 11 · 2.00 s');
    await timeline.lane('Show 5 deeper levels').click();
    await eventually(timeline.texts).toContain('level 11 · 2.00 s');
  });

  test('marks, flows, counters, gaps and inferred time are drawn and explained', async () => {
    expect(await timeline.texts()).toEqual(
      expect.arrayContaining(['cache warm', '1,234 events dropped', 'not observed · 2.00 s']),
    );
    expect(await timeline.description('queue depth')).toContain('0 to 40');
    for (const [lane, time, said] of [
      ['marks and flows', 5000, 'cache warm at 5.00 s'],
      ['marks and flows', 3500, `1.00 s from parser to ${ODD}`],
      ['queue depth', 2000, 'queue depth 10'],
      ['ready tasks', 2019, 'GET /items: waits for the event loop'],
      ['loop delay', 2019, '2.00 ms'],
      ['app', 9000, '1,234 events dropped 1.50 s'],
      [ODD, 6500, 'Inferred'],
    ] as const) {
      await timeline.hover(lane, time, 8);
      await eventually(timeline.tooltip).toContain(said);
    }
    const arrow = () => timeline.tokensIn('marks and flows', 3600, 4400, ['--text']);
    expect(await arrow()).toEqual([]);
    await timeline.click('calls', 1500, 8);
    await eventually(arrow).toEqual(['--text']);
  });

  test('a name made of HTML and escapes stays text', async () => {
    await timeline.hover(ODD, 3000, 34);
    await eventually(timeline.tooltip).toContain('<img src=x onerror=alert(1)>\\x1b[31m 4.00 s');
    expect(await timeline.texts()).toContain(`${ODD} · 4.00 s`);
    expect(await viewer.page.locator('.timeline img').count()).toBe(0);
  });

  test('at 1024 by 700 no text is over another, and axe finds nothing serious', async () => {
    await viewer.page.setViewportSize({ width: 1024, height: 700 });
    await timeline.lane('parser').click();
    await timeline.press('ArrowUp');
    const texts = await timeline.drawnTexts();
    const clashes = texts.filter((a) =>
      texts.some(
        (b) => a !== b && Math.abs(a.y - b.y) < 9 && a.x < b.x + b.width && b.x < a.x + a.width,
      ),
    );
    expect([texts.length > 10, clashes]).toEqual([true, []]);
    for (const colorScheme of ['dark', 'light'] as const) {
      await viewer.page.emulateMedia({ colorScheme });
      await viewer.page.evaluate(axe.source);
      const { violations } = await viewer.page.evaluate<axe.AxeResults>(
        "axe.run('.timeline', { preload: false })",
      );
      const serious = violations.filter(
        ({ impact }) => impact === 'serious' || impact === 'critical',
      );
      expect(serious.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)])).toEqual([]);
    }
  });
});

describe.skipIf(noChromium)('large traces', () => {
  test('one stall of 50 ms is in sight in an hour of 100,000 requests, in a few lanes', async () => {
    const hour = 3_600_000;
    const viewer = await openInChromium([
      writeRecording(join(scratch(), 'hour.weft'), server(720_000, hour)),
    ]);
    try {
      const timeline = await TimelinePage.of(viewer.page, hour);
      // The process has eight. The others are the latency lane, and a finding's heading and example.
      expect((await timeline.names()).length).toBeLessThanOrEqual(8 + 3);
      const flags = (await timeline.drawnTexts()).filter(({ text }) => text === '50.0 ms');
      const { width } = (await timeline.canvas.boundingBox())!;
      expect(flags[0].x / width).toBeCloseTo(0.61, 1);
      expect(await timeline.tokensIn('event loop', 0.55 * hour, 0.65 * hour, ['--danger'])).toEqual(
        ['--danger'],
      );
      expect(await timeline.tokensIn('event loop', 0, 0.55 * hour, ['--danger'])).toEqual([]);
    } finally {
      await viewer.close();
    }
  });

  test('of 10,000 lanes only those in sight exist, and the last can be reached', async () => {
    const viewer = await openInChromium([
      writeRecording(join(scratch(), 'many.weft'), connections(100_000, 10_000)),
    ]);
    try {
      const timeline = await TimelinePage.of(viewer.page, 60_000);
      await viewer.page.getByLabel('Sort lanes').selectOption('name');
      expect(await timeline.names()).toEqual(['gateway.py', 'connection-#']);
      await timeline.lane('connection-#').click();
      await timeline.lane('connection-1').click();
      await timeline.press('p', 'End');
      await eventually(async () => (await timeline.names()).join()).toMatch(
        /^connection-1,.*connection-9999/,
      );
      expect((await timeline.names()).length).toBeLessThan(40);
    } finally {
      await viewer.close();
    }
  });
});
