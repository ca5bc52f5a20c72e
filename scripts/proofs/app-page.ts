/** Drives a packaged app, which was started with `--remote-debugging-port=0`. */
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { chromium, type Page } from 'playwright-core';

export async function step(what: string, act: () => unknown): Promise<void> {
  await act();
  console.log(`ok: ${what}`);
}

/** Playwright waits for ever if it attaches to a page in the middle of its first navigation. */
async function pageLoaded(port: string): Promise<void> {
  for (let tries = 0; tries < 600; tries++, await setTimeout(100)) {
    const targets = await fetch(`http://127.0.0.1:${port}/json/list`);
    if (/"title": "[^"]*Weft"/.test(await targets.text())) return;
  }
  throw new Error('The packaged app showed no page.');
}

/** The fuses forbid the Node inspector that Playwright's Electron driver needs, so this uses CDP. */
export async function pageOf(appErrors: Readable): Promise<Page> {
  const log = [];
  for await (const line of createInterface(appErrors)) {
    log.push(line);
    const address = /ws:\S+/.exec(line)?.[0];
    if (!address) continue;
    await pageLoaded(new URL(address).port);
    const [context] = (await chromium.connectOverCDP(address, { noDefaults: true })).contexts();
    return context.pages()[0];
  }
  throw new Error(`The packaged app did not start:\n${log.join('\n')}`);
}

export function heartbeatLane(page: Page): Promise<void> {
  return page.locator('.trace-view').getByText('heartbeat', { exact: true }).first().waitFor();
}
