// The viewer in Chromium with software rendering: first picture, memory, frames and hover.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { max, quantile } from 'd3-array';
import type { Page } from 'playwright-core';
import { ROOT } from '../test/support/needs';
import { browse, serve, settled } from '../test/support/viewer';
import { show } from './measure';
import { writeChromeJson } from './viewer/chrome-json';
import { service } from './viewer/service';
import { connections, server, threads, writeRecording } from './viewer/workloads';

const SIZE = { width: 1440, height: 900 };
const FRAME_MS = 16;
/** Each zoom is about eightfold, so these reach from ten minutes down to a few milliseconds. */
const ZOOM_LEVELS = 6;
/** A browser goes on starting up for a while after its first page is there. */
const BROWSER_START_MS = 1500;
/** The time that speedscope takes grows with the square of this, so a million would take minutes. */
const JSON_EVENTS = 250_000;

const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const p95 = (times: number[]): number => quantile(times, 0.95) ?? NaN;

async function inViewer<T>(
  file: string,
  measure: (page: Page, firstMs: number) => Promise<T>,
): Promise<T> {
  const [served, viewer] = await Promise.all([serve([file]), browse('about:blank', SIZE)]);
  try {
    await viewer.page.addInitScript({ path: join(import.meta.dirname, 'viewer', 'in-page.js') });
    await setTimeout(BROWSER_START_MS);
    await viewer.page.goto(served.url);
    const result = await measure(
      viewer.page,
      await viewer.page.evaluate<number>('weftBench.firstPicture'),
    );
    if (viewer.errors.length > 0) throw new Error(viewer.errors.join('\n'));
    return result;
  } finally {
    await viewer.close();
    await served.stop();
  }
}

/** The peak of the page's process, with its worker and all that Chromium itself has in it. */
async function peakMegabytes(page: Page): Promise<number> {
  const session = await page.context().browser()?.newBrowserCDPSession();
  const processes = (await session?.send('SystemInfo.getProcessInfo'))?.processInfo ?? [];
  const peaks = processes
    .filter(({ type }) => type === 'renderer')
    .map(({ id }) => {
      const status = readFileSync(`/proc/${id}/status`, 'utf8');
      return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) * 1024) / 1e6;
    });
  return max(peaks) ?? NaN;
}

async function showFrames(page: Page, what: string): Promise<void> {
  const run = (call: string): Promise<number[]> => page.evaluate(`weftBench.${call}`);
  await settled(page);
  const hovers = await run('hover(40)');
  const levels = [];
  for (let level = 0; level < ZOOM_LEVELS; level++) {
    levels.push(p95([...(await run('zoom(30, -6)')), ...(await run('pan(40)'))]));
  }
  levels.push(p95(await run('zoom(60, 18)')));
  show(`${what}: pan and zoom, p95 at the worst zoom`, max(levels) ?? NaN, {
    unit: 'ms',
    atMost: FRAME_MS,
  });
  show(`${what}: scroll, p95`, p95(await run('scroll(80)')), { unit: 'ms', atMost: FRAME_MS });
  show(`${what}: hover, p95`, p95(hovers), { unit: 'ms', atMost: FRAME_MS });
}

async function speedscopeMs(file: string): Promise<number> {
  const address = pathToFileURL(join(ROOT, 'node_modules/speedscope/dist/release/index.html'));
  const { page, close } = await browse(address.href, SIZE);
  try {
    await page.locator('input[type=file]').waitFor({ state: 'attached' });
    await setTimeout(BROWSER_START_MS);
    const start = performance.now();
    await page.locator('input[type=file]').setInputFiles(file);
    await page.getByText('Left Heavy').waitFor({ timeout: 300_000 });
    await page.evaluate('new Promise(requestAnimationFrame)');
    return performance.now() - start;
  } finally {
    await close();
  }
}

const mixed = (name: string, events: number, durationMs: number): string =>
  writeRecording(
    join(folder, name),
    server(events / 2, durationMs),
    threads(events / 2, durationMs),
  );

const PARTS: Record<string, () => Promise<void>> = {
  async million() {
    const file = mixed('million.weft', 1e6, 60_000);
    const times = [];
    for (let run = 0; run < 5; run++)
      times.push(await inViewer(file, async (_, firstMs) => firstMs));
    show('1 million events: lanes shown', quantile(times, 0.5) ?? NaN, {
      unit: 'ms',
      atMost: 1000,
    });
  },
  'ten-million': () =>
    inViewer(mixed('ten-million.weft', 1e7, 600_000), async (page, firstMs) => {
      show('10 million events: lanes shown', firstMs, { unit: 'ms', atMost: 5000 });
      await settled(page);
      show('10 million events: findings shown', await page.evaluate<number>('performance.now()'), {
        unit: 'ms',
      });
      await showFrames(page, '10 million events');
      if (process.platform !== 'linux') return;
      show('10 million events: peak resident memory', await peakMegabytes(page), {
        unit: 'MB',
        atMost: 1000,
      });
    }),
  lanes: () =>
    inViewer(writeRecording(join(folder, 'lanes.weft'), connections(4e6, 10_000)), async (page) => {
      await page.getByRole('treeitem', { name: 'connection-#' }).click();
      await showFrames(page, '10,000 lanes');
    }),
  requests: () =>
    inViewer(writeRecording(join(folder, 'requests.weft'), service(1e6, 600_000)), async (page) => {
      await page.getByRole('treeitem', { name: 'Request latency' }).waitFor();
      await page.getByRole('tab', { name: 'Requests' }).click();
      await page.getByRole('button', { name: /^List all/ }).click();
      await settled(page);
      const dots = await page.evaluate<number[]>(`weftBench.hover(40, '[data-kind=latency]')`);
      show('1 million requests: pointing at a dot, p95', p95(dots), {
        unit: 'ms',
        atMost: FRAME_MS,
      });
      const list = await page.evaluate<number[]>('weftBench.scrollTable(80)');
      show('1 million requests: scrolling their list, p95', p95(list), {
        unit: 'ms',
        atMost: FRAME_MS,
      });
      await showFrames(page, '1 million requests');
    }),
  async speedscope() {
    const file = writeChromeJson(join(folder, 'calls.json'), JSON_EVENTS);
    const ours = await inViewer(file, async (_, firstMs) => firstMs);
    const theirs = await speedscopeMs(file);
    show('Chrome JSON, 250,000 events: first picture', ours, { unit: 'ms' });
    show('Chrome JSON, 250,000 events: speedscope', theirs, { unit: 'ms' });
    show('Chrome JSON: times faster than speedscope', theirs / ours, { unit: '×', atLeast: 10 });
  },
};

const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : Object.keys(PARTS)) await PARTS[name]();
