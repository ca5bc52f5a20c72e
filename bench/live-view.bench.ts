// How soon an event is on screen while recording, and whether an update costs more with age.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, quantile } from 'd3-array';
import { analyse } from '../core/analysis/analyse';
import { openTrace } from '../core/import/open-trace';
import { Program } from '../main/host/program';
import { TAIL } from '../main/host/window-recording';
import { openInChromium, settled } from '../test/support/viewer';
import { show } from './measure';

const LOAD = join(import.meta.dirname, 'programs', 'live-load.cjs');
const DIGITS = 'abcdefghij';
const BUSY_TASKS_PER_MS = 10;

/** From the moment that the program sets a timer to the moment that the page has its lane. */
async function delaysOnScreen(tasksPerMs: number, warmUpMs: number): Promise<number[]> {
  const { page, close } = await openInChromium([], { height: 1000 });
  try {
    await settled(page);
    await page.keyboard.press('Control+e');
    await page.getByRole('textbox', { name: 'Command' }).fill(`node '${LOAD}' ${tasksPerMs}`);
    await page.keyboard.press('Enter');
    await sleep(warmUpMs);
    const delays: number[] = [];
    while (delays.length < 12) {
      // The names hold the time, so this filter leaves room for the lanes of the coming second.
      const prefix = [...String(Math.ceil(Date.now() / 1000 + 0.3))]
        .map((d) => DIGITS[+d])
        .join('');
      await page.getByPlaceholder('Filter lanes').fill(prefix);
      const [name, seenAt] = await page.evaluate<
        [string, number]
      >(`new Promise((resolve, reject) => {
        setTimeout(reject, 20000, 'The lane never came.');
        new MutationObserver((_, observer) => {
          const lane = document.querySelector('[role=treeitem][aria-label^=${prefix}]');
          if (!lane) return;
          observer.disconnect();
          const name = lane.ariaLabel;
          requestAnimationFrame(() => resolve([name, Date.now()]));
        }).observe(document.body, { subtree: true, childList: true, attributes: true });
      })`);
      delays.push(seenAt - Number([...name].map((letter) => DIGITS.indexOf(letter)).join('')));
    }
    return delays;
  } finally {
    await close();
  }
}

/** The CPU time of taking, reading and analysing the tail, which is an update but for the drawing. */
async function updateCostMs({ recording }: Program): Promise<number> {
  const costs: number[] = [];
  for (let round = 0; round < 15; round++) {
    const before = process.cpuUsage();
    const bytes = recording.window();
    analyse(await openTrace({ name: 'tail', chunks: () => new Blob([bytes]).stream() as never }));
    const { user, system } = process.cpuUsage(before);
    costs.push((user + system) / 1000);
    await sleep(100);
  }
  return median(costs) ?? NaN;
}

for (const [label, tasksPerMs, warmUpMs] of [
  ['a quiet program', 0, 2000],
  [`${BUSY_TASKS_PER_MS * 1000} tasks a second`, BUSY_TASKS_PER_MS, 6000],
] as const) {
  const delays = await delaysOnScreen(tasksPerMs, warmUpMs);
  show(`event to screen, ${label}, median`, median(delays) ?? NaN, { unit: 'ms' });
  show(`event to screen, ${label}, p90`, quantile(delays, 0.9) ?? NaN, { unit: 'ms', atMost: 500 });
}

const command = [process.execPath, LOAD, String(BUSY_TASKS_PER_MS)];
const program = await Program.start(command, { output: '/dev/null', live: TAIL });
try {
  await sleep(4000);
  await updateCostMs(program);
  const young = await updateCostMs(program);
  await sleep(30_000);
  const old = await updateCostMs(program);
  show('CPU time of an update', young, { unit: 'ms' });
  show('the same at five times the age, over that', old / young, { unit: '×', atMost: 1.3 });
} finally {
  await program.recording.stop();
  await program.end();
}
