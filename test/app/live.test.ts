/** The window while it records, and while it waits to. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { lacksPtrace, program, PYTHON, run } from '../attach/support';
import { findChromium, lacks } from '../support/needs';
import { openInChromium } from '../support/viewer';
import { TimelinePage } from '../timeline/timeline-page';
import { PATIENT } from './fixtures';
import { button, lane, recordTicker, using, violations, wholeRecording } from './steps';

const SMALLEST = { width: 1024, height: 700 };

describe.skipIf(lacks('Chromium', findChromium()))('in a browser', () => {
  test('a paused view keeps its stretch and its selection when the recording ends', async () => {
    const { page } = await using(openInChromium([], SMALLEST));
    await recordTicker(page);
    await page.getByRole('treeitem', { name: /every 20/ }).waitFor();
    await button(page, 'Pause').click();
    await page.getByText('The view is paused; recording goes on').waitFor();
    // An update that was under way may still arrive, but none after the clock has moved twice.
    const clock = () => page.getByRole('timer').innerText();
    for (let step = 0; step < 2; step++) await expect.poll(clock, PATIENT).not.toBe(await clock());
    const timeline = await TimelinePage.of(page);
    await page.getByRole('treeitem', { name: /every 20/ }).click();
    await timeline.press('w', 'ArrowRight', 'ArrowRight');
    await expect.poll(timeline.announced, PATIENT).toMatch(/^firstTicker: tick \d/);
    // By jitter, since times and the numbers of ticks count from wherever the tail began.
    const selected = async () =>
      /^firstTicker: tick \d+, (\S+ \S+)/.exec(await timeline.announced())?.[1];
    const tallestBar = async () => (await timeline.texts()).find((text) => text.startsWith('+'));
    const before = [await selected(), await tallestBar()];
    expect(before).not.toContain(undefined);
    expect(await violations(page)).toEqual([]);

    await button(page, 'Stop').click();
    await wholeRecording(page);
    await timeline.drawn();
    await expect.poll(async () => [await selected(), await tallestBar()], PATIENT).toEqual(before);
    expect(await page.locator('.overview .selection').isVisible()).toBe(true);
  });

  test('a followed view moves on by itself, and shows the whole when the recording ends', async () => {
    const { page } = await using(openInChromium([], SMALLEST));
    await recordTicker(page);
    await button(page, 'Pause').click();
    const timeline = await TimelinePage.of(page);
    await button(page, 'Follow').click();
    const lastLabel = async () => (await timeline.ruler()).at(-1);
    for (let step = 0; step < 2; step++)
      await expect.poll(lastLabel, PATIENT).not.toBe(await lastLabel());
    await button(page, 'Stop').click();
    await wholeRecording(page);
    await lane(page, 'firstTicker').waitFor({ state: 'attached' });
    await expect.poll(timeline.ruler, PATIENT).toContain('0');
    expect(await page.locator('.overview .selection').isVisible()).toBe(false);
  });

  test.skipIf(lacksPtrace)('a slow attach says why, and Escape or Cancel gives it up', async () => {
    const target = await run([PYTHON, program('awkward.py'), 'keeping_the_gil']);
    const { page } = await using(openInChromium([], SMALLEST));
    const dialog = page.getByRole('dialog');
    const giveUps = [() => page.keyboard.press('Escape'), () => button(page, 'Cancel').click()];
    for (const giveUp of giveUps) {
      await button(page, /^Attach to a process/).click();
      await page.getByRole('searchbox').fill(`${target.pid} keeping_the_gil`);
      await page
        .getByRole('radio', { name: new RegExp(`^${target.pid} `), checked: true })
        .waitFor();
      await page.keyboard.press('Enter');
      await dialog.getByText(/^Waiting for the GIL/).waitFor();
      await Promise.all([page.waitForResponse(/calls\/attach$/), giveUp()]);
      await dialog.waitFor({ state: 'detached' });
    }
    target.child.kill('SIGUSR2');
    await target.printed(/let go/);
    await expect
      .poll(() => readFileSync(`/proc/${target.pid}/status`, 'utf8'), PATIENT)
      .toMatch(/^Threads:\s+1$/m);
    expect(await page.getByRole('alert').count()).toBe(0);
    expect(await page.getByText('Try a sample').isVisible()).toBe(true);
    expect(await target.end()).toMatchObject({ status: 0, stderr: '' });
  });
});
