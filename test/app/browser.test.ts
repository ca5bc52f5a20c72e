/** The viewer's journeys in Chromium, through `weft open --browser`. */
import { rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadTrace } from '../../main/trace-file';
import { findChromium, lacks } from '../support/needs';
import { openInChromium } from '../support/viewer';
import { scratch } from '../support/weft';
import { fileWith, isRunning, PATIENT, traceFile } from './fixtures';
import {
  button,
  download,
  drop,
  heading,
  lane,
  recordTicker,
  using,
  violations,
  wholeRecording,
} from './steps';

describe.skipIf(lacks('Chromium', findChromium()))('in a browser', () => {
  test.each(['light', 'dark'] as const)(
    'the start screen and its dialogs fit 1024×700, take keys and pass axe: %s',
    async (theme) => {
      const size = { width: 1024, height: 700, theme };
      const { page } = await using(openInChromium([traceFile('run.weft')], size));
      await page.keyboard.press('Control+Shift+H');
      await button(page, /^run\.weft/).waitFor();
      expect(await violations(page)).toEqual([]);
      const overflow = await page
        .locator('.start-screen')
        .evaluate((it) => [it.scrollWidth - it.clientWidth, it.scrollHeight - it.clientHeight]);
      expect(overflow).toEqual([0, 0]);

      for (const name of ['Record a command', 'Attach to a process']) {
        await page.keyboard.press('Tab');
        await page.keyboard.press('Enter');
        await page.getByRole('dialog', { name }).waitFor();
        expect(await violations(page)).toEqual([]);
        await page.keyboard.press('Escape');
        await page.getByRole('dialog').waitFor({ state: 'detached' });
      }
    },
  );

  test('files open by dialog, drop and the recent list; a bad one changes nothing', async () => {
    const first = traceFile('<img src=x> \x1b[31m.weft', 'first');
    const { page } = await using(openInChromium([first]));
    await lane(page, 'first').waitFor();
    expect(await heading(page)).toContain('<img src=x>');

    const choosing = page.waitForEvent('filechooser');
    await button(page, 'Open').click();
    await (await choosing).setFiles(traceFile('chosen.weft', 'chosen'));
    await lane(page, 'chosen').waitFor();
    expect(await page.title()).toBe('chosen.weft – Weft');

    await drop(page, [fileWith('empty.weft', '')]);
    expect(await page.getByRole('alert').innerText()).toMatch(/^Cannot open empty\.weft: .*empty/);
    expect(await lane(page, 'chosen').isVisible()).toBe(true);
    await drop(page, [traceFile('dropped.weft', 'dropped')]);
    await lane(page, 'dropped').waitFor();
    expect(await page.getByRole('alert').count()).toBe(0);

    await button(page, 'Start screen').click();
    await button(page, /^<img src=x>/).click();
    await lane(page, 'first').waitFor();
    rmSync(first);
    await button(page, 'Start screen').click();
    await page.getByText('Traces that you open or save appear here.').waitFor();
  });

  test('loading shows its progress and can be cancelled', async () => {
    const { page } = await using(openInChromium([traceFile('slow.weft')]));
    await button(page, 'Start screen').click();
    // The file never arrives, as from a stalled network drive.
    await page.context().route('**/traces/*', () => {});
    await button(page, /^slow\.weft/).click();
    const dialog = page.getByRole('dialog', { name: 'Opening slow.weft' });
    await dialog.getByRole('progressbar').waitFor();
    await button(page, 'Cancel').click();
    await dialog.waitFor({ state: 'detached' });
    await expect.poll(() => page.workers().length, PATIENT).toBe(0);
    expect(await page.getByRole('alert').count()).toBe(0);
    expect(await button(page, /^slow\.weft/).isVisible()).toBe(true);
  });

  test('two traces open side by side', async () => {
    const { page } = await using(openInChromium([traceFile('before.weft', 'slow')]));
    await button(page, 'Compare').click();
    const choosing = page.waitForEvent('filechooser');
    await button(page, 'Browse for after').click();
    await (await choosing).setFiles(traceFile('after.weft', 'quick'));
    expect(await violations(page)).toEqual([]);
    await button(page.getByRole('dialog'), 'Compare').click();
    await page.getByRole('tab', { name: 'Both timelines' }).click();
    await lane(page, 'quick').waitFor();
    await lane(page, 'slow').waitFor();
    expect(await heading(page)).toBe('before.weft → after.weft');
  });

  test('several files share one timeline, and export by keyboard to what Weft reads again', async () => {
    const files = [traceFile('server.weft', 'serving'), traceFile('client.weft', 'asking')];
    const { page } = await using(openInChromium(files, { height: 1100 }));
    await lane(page, 'serving').waitFor();
    await lane(page, 'asking').waitFor();
    expect(await heading(page)).toBe('server.weft and client.weft');

    const exportByKeys = (stepsUp: number) =>
      download(
        page,
        async () => {
          await button(page, 'Export').press('Enter');
          await page.locator('[role=menuitem]:focus').waitFor();
          for (let step = 0; step < stepsUp; step++) await page.keyboard.press('ArrowUp');
          await page.keyboard.press('Enter');
        },
        scratch(),
      );
    expect(String((await exportByKeys(1)).bytes)).toMatch(/serving/);
    for (const [stepsUp, name] of [
      [2, 'server.chrome.json'],
      [3, 'server.perfetto.pftrace'],
    ] as const) {
      const { path } = await exportByKeys(stepsUp);
      expect(basename(path)).toBe(name);
      expect((await loadTrace(path)).strings).toEqual(
        expect.arrayContaining(['serving', 'asking']),
      );
    }
  });

  test('a recording shows live, pauses, survives a reload, and is saved', async () => {
    const folder = scratch();
    const { page } = await using(openInChromium([], { height: 1100 }));
    const pid = await recordTicker(page, join(folder, 'go'));

    await button(page, 'Pause').click();
    const clock = () => page.getByRole('timer').innerText();
    const aSecondPasses = async () => expect.poll(clock, PATIENT).not.toBe(await clock());
    await aSecondPasses();
    writeFileSync(join(folder, 'go'), '');
    await aSecondPasses();
    await aSecondPasses();
    expect(await lane(page, 'latecomer').count()).toBe(0);
    await button(page, 'Follow').click();
    await lane(page, 'latecomer').waitFor();

    const warnings: string[] = [];
    page.on('dialog', (dialog) => (warnings.push(dialog.type()), dialog.accept()));
    await page.reload();
    expect(warnings).toEqual(['beforeunload']);
    await button(page, 'Stop').click();
    await wholeRecording(page);
    await expect.poll(() => isRunning(pid), PATIENT).toBe(false);

    await button(page, 'Start screen').click();
    expect(await violations(page)).toEqual([]);
    await button(page, 'Cancel').click();
    await page.getByText('Not saved').waitFor();
    await button(page, 'Start screen').click();
    const { path } = await download(page, () => button(page, 'Save…').click(), folder);
    await page.getByText('Try a sample').waitFor();
    expect((await loadTrace(path)).strings).toContain('latecomer');
  });

  test('a command that records nothing shows why', async () => {
    const { page } = await using(openInChromium([]));
    await page.keyboard.press('Control+e');
    const field = page.getByRole('textbox', { name: 'Command' });
    await field.fill('no-such-program');
    await field.press('Enter');
    expect(await page.getByRole('alert').innerText()).toContain('command not found');
    await field.fill('echo "<b>plain</b>"; exit 4');
    await field.press('Enter');
    await page.getByText('There is no timeline to show').waitFor();
    expect(await page.getByRole('alert').innerText()).toMatch(/status 4; nothing was recorded/);
    expect(await page.locator('.output pre').innerText()).toBe('<b>plain</b>');
  });
});
