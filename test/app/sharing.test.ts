/** The Export menu's entries for other people and other tools. */
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { loadTrace } from '../../main/trace-file';
import { quoteService, QUOTES } from '../panels/request-stories';
import { findChromium, lacks } from '../support/needs';
import type { Line } from '../support/trace';
import { openInChromium } from '../support/viewer';
import { scratch } from '../support/weft';
import { eventually, saved } from '../timeline/timeline-page';
import { button, download, using } from './steps';

const PRIVATE = /annika|10\.0\.0\.7/;

test.skipIf(lacks('Chromium', findChromium()))(
  'anonymized exports have no user or peer, and OTLP has the requests',
  async () => {
    const story = JSON.stringify(quoteService()).replaceAll(QUOTES, '/home/annika/quotes.mjs');
    const file = saved(JSON.parse(story) as Line[]);
    const { page } = await using(openInChromium([file]));
    const exported = async (name: RegExp) => {
      await button(page, 'Export').click();
      return download(page, () => page.getByRole('menuitem', { name }).click(), scratch());
    };
    expect((await loadTrace(file)).strings.join()).toMatch(PRIVATE);

    const copy = await exported(/^Anonymized Trace/);
    expect(copy.path).toMatch(/story\.anonymous\.weft$/);
    const { strings, requests } = await loadTrace(copy.path);
    expect(strings.join()).not.toMatch(PRIVATE);
    expect(requests.length).toBe(80);

    const otlp = await exported(/OTLP/);
    expect((await loadTrace(otlp.path)).requests.length).toBe(80);

    await page.goto(pathToFileURL((await exported(/^Anonymized Web Page/)).path).href);
    await page.getByRole('tab', { name: 'Requests' }).click();
    await eventually(() =>
      page.getByRole('group', { name: 'Route', exact: true }).innerText(),
    ).toContain('fetch to host-1:80');
    expect(await page.locator('#app').innerHTML()).not.toMatch(PRIVATE);
  },
);
