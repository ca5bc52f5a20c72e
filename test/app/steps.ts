/** What a user does and sees, for the tests of both the browser and the window. */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import axe from 'axe-core';
import type { Locator, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { settled, type Viewer } from '../support/viewer';
import { PATIENT, TICKER } from './fixtures';

/** Closes the viewer after the test, which fails if the page logged an error. */
export async function using<V extends Viewer>(opening: Promise<V>): Promise<V> {
  const viewer = await opening;
  onTestFinished(async () => {
    const errors = [...viewer.errors];
    await viewer.close();
    expect(errors).toEqual([]);
  });
  await settled(viewer.page);
  return viewer;
}

export const button = (page: Page | Locator, name: string | RegExp) =>
  page.getByRole('button', { name, exact: true });

export const lane = (page: Page, name: string) =>
  page.getByRole('treeitem', { name, exact: true }).first();

export const heading = (page: Page) => page.getByRole('heading', { level: 1 }).innerText();

/** Waits until a recording has ended and all of it is on screen. */
export const wholeRecording = (page: Page) =>
  page
    .getByRole('banner')
    .getByText(/\d events/)
    .waitFor();

/** Returns the pid of the ticker, whose second interval begins when `trigger` exists. */
export async function recordTicker(page: Page, trigger = ''): Promise<number> {
  await page.keyboard.press('Control+e');
  await page.getByRole('textbox', { name: 'Command' }).fill(`node ${TICKER} ${trigger}`);
  await page.keyboard.press('Enter');
  await lane(page, 'firstTicker').waitFor();
  const output = () => page.getByRole('region', { name: 'Program output' }).innerText();
  await expect.poll(output, PATIENT).toMatch(/ticker \d+/);
  return Number(/\d+/.exec(await output()));
}

/** Drags files from the desktop onto the page, as the system would. */
export async function drop(page: Page, files: string[]): Promise<void> {
  const browser = await page.context().newCDPSession(page);
  const at = { x: 300, y: 300, data: { items: [], files, dragOperationsMask: 1 } };
  await browser.send('Input.dispatchDragEvent', { type: 'dragEnter', ...at });
  await browser.send('Input.dispatchDragEvent', { type: 'dragOver', ...at });
  await page.getByText('Drop to open').waitFor();
  await browser.send('Input.dispatchDragEvent', { type: 'drop', ...at });
}

export async function download(page: Page, start: () => Promise<void>, folder: string) {
  const [file] = await Promise.all([page.waitForEvent('download'), start()]);
  const path = `${folder}/${basename(file.suggestedFilename())}`;
  await file.saveAs(path);
  return { path, bytes: readFileSync(path) };
}

/** The accessibility rules that the page breaks, with where. */
export async function violations(page: Page): Promise<string[]> {
  await settled(page);
  await page.evaluate(axe.source);
  const found = (await page.evaluate('axe.run({ preload: false })')) as axe.AxeResults;
  return found.violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
}
