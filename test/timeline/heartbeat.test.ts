import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { findChromium, lacks } from '../support/needs';
import { findElectron, openInChromium, openInElectron, type Viewer } from '../support/viewer';
import { starvingHeartbeat } from './stories';
import { eventually, saved, TimelinePage } from './timeline-page';

const FILE = saved(starvingHeartbeat());
const SIZE = { width: 1280, height: 900 };
const SERIES = 'every 1.00 s';
const LONG_WAIT = 'heartbeat: waits for values_lock, held by counter, 3.00 s';

async function expectTheStory(timeline: TimelinePage) {
  await eventually(timeline.texts).toEqual(
    expect.arrayContaining([
      'Lock starvation · 3.00 s',
      'waits for values_lock, held by counter · 3.00 s',
      'counter took it 300 times meanwhile',
      'heartbeat waits · 3.00 s',
      '+3.00 s',
      '+500 ms',
    ]),
  );
  expect(await timeline.names()).toEqual(['app', 'values_lock', 'heartbeat', 'counter', 'main']);
  expect(await timeline.colorAt('heartbeat', 4000)).toBe(await timeline.token('--state-blocked'));
  expect(await timeline.colorAt('heartbeat', 2000)).toBe(await timeline.token('--state-sleeping'));
  expect(await timeline.colorAt('counter', 2000)).toBe(await timeline.token('--state-running'));
  expect(await timeline.colorAt('main', 2000)).toBe(await timeline.token('--state-awaiting'));
}

async function expectTheWayToTheHolder(timeline: TimelinePage) {
  await timeline.hover('heartbeat', 4000);
  await eventually(timeline.tooltip).toContain('counter took it 300 times 3.00 s app.py:20');
  await timeline.click('heartbeat', 4000);
  await eventually(timeline.announced).toContain(LONG_WAIT);
  const whole = await timeline.ruler();
  await timeline.press('h');
  await eventually(timeline.announced).toBe('counter holds values_lock, 10.0 ms. app.py:7');
  await eventually(timeline.ruler).toContain('2.50 s');
  await timeline.press('h');
  await eventually(timeline.announced).toContain(LONG_WAIT);
  await eventually(timeline.ruler).toContain(whole.at(-1));
}

describe.skipIf(lacks('Chromium', findChromium()))('a starving heartbeat in Chromium', () => {
  let viewer: Viewer;
  let timeline: TimelinePage;
  beforeAll(async () => void (viewer = await openInChromium([FILE], SIZE)));
  afterAll(() => viewer.close());
  beforeEach(async () => {
    await viewer.page.reload();
    timeline = await TimelinePage.of(viewer.page);
  });
  afterEach(() => expect(viewer.errors).toEqual([]));

  test('opens on who waited for what, held by whom, in either theme', async () => {
    await expectTheStory(timeline);
    const light = await timeline.colorAt('heartbeat', 4000);
    await viewer.page.emulateMedia({ colorScheme: 'dark' });
    await eventually(() => timeline.colorAt('heartbeat', 4000)).not.toBe(light);
    await expectTheStory(timeline);
    await viewer.page.emulateMedia({ colorScheme: 'light' });
  });

  test('a wait outlines its holder, and one key goes there and back', async () => {
    await timeline.press('Escape');
    const around = (lane: string) => () => timeline.tokensIn(lane, 6400, 7100, ['--culprit']);
    await eventually(around('counter')).toEqual([]);
    await timeline.click('heartbeat', 6750);
    await eventually(around('counter')).toEqual(['--culprit']);
    await eventually(around('values_lock')).toEqual(['--culprit']);
    // The arrow of the hand-off crosses the overlay between the two.
    expect(await timeline.tokensIn(SERIES, 7100, 7400, ['--text'])).toEqual(['--text']);
    await expectTheWayToTheHolder(timeline);
  });

  test('going to a holder lifts a filter that leaves it out', async () => {
    await viewer.page.getByLabel('Filter lanes').fill('heart');
    await eventually(timeline.names).toEqual(['app', 'heartbeat']);
    await timeline.click('heartbeat', 4000);
    await eventually(timeline.announced).toContain(LONG_WAIT);
    await timeline.press('h');
    await eventually(timeline.names).toContain('values_lock');
  });

  test('the overlays have axes and a legend, and toggle', async () => {
    await timeline.press('Escape');
    const drawn = () => timeline.tokensIn(SERIES, 5000, 6000, ['--drift']);
    const bar = () => timeline.colorAt(SERIES, 5500, 105);
    expect(await timeline.description(SERIES)).toBe('drift 4.50 s, lock 4.50 s');
    expect(await timeline.texts()).toEqual(
      expect.arrayContaining(['jitter: 0 to 3.00 s', 'drift: 0 to 5.00 s']),
    );
    expect(await bar()).toBe(await timeline.token('--cause-lock'));

    const toggle = (name: string) =>
      viewer.page.locator('.timeline').getByRole('button', { name, exact: true }).click();
    await toggle('Jitter');
    await eventually(bar).not.toBe(await timeline.token('--cause-lock'));
    expect(await drawn()).toEqual(['--drift']);
    await toggle('Drift');
    await eventually(() => timeline.lane(SERIES).count()).toBe(0);
  });

  test('a click on a jitter bar leads to the culprit, though its lane was hidden', async () => {
    await timeline.lane('counter').click();
    await timeline.press('x');
    await eventually(timeline.names).not.toContain('counter');
    await timeline.click(SERIES, 7000, 110);
    await eventually(timeline.announced).toContain(
      'tick 4, 500 ms late. values_lock held by counter, 500 ms',
    );
    await eventually(timeline.names).toContain('counter');
    await eventually(() => timeline.tokensIn('counter', 6400, 7100, ['--culprit'])).toEqual([
      '--culprit',
    ]);
  });

  test('a critical path stays bright while all else is dimmed', async () => {
    const running = await timeline.token('--state-running');
    await timeline.click('heartbeat', 4000);
    await viewer.page.getByText('Critical path', { exact: true }).click();
    await eventually(() => timeline.colorAt('main', 4000)).not.toBe(
      await timeline.token('--state-awaiting'),
    );
    expect(await timeline.colorAt('heartbeat', 5000)).toBe(await timeline.token('--state-blocked'));
    expect(await timeline.colorAt('counter', 2000)).not.toBe(running);
    await timeline.press('Escape');
    await eventually(() => timeline.colorAt('counter', 2000)).toBe(running);
  });

  test('zooms and pans by keys, wheel, drag and the brush', async () => {
    const { mouse, keyboard } = viewer.page;
    const first = async () =>
      parseFloat((await timeline.ruler()).find((text) => /^[\d.]+ s$/.test(text))!);
    await timeline.press('Escape');
    await timeline.hover('counter', 6000);
    await keyboard.down('Control');
    await mouse.wheel(0, -575);
    await keyboard.up('Control');
    await eventually(timeline.ruler).toEqual(expect.arrayContaining(['5.5 s', '6.0 s']));

    for (const [move, sign] of [
      [() => timeline.press('d', 'd'), 1],
      [() => timeline.press('a', 'a'), -1],
      [() => mouse.wheel(300, 0), 1],
      [() => timeline.press('s', 's'), -1],
      [() => timeline.press('w', 'w'), 1],
      [
        () =>
          mouse
            .down()
            .then(() => timeline.hover('counter', 9000))
            .then(() => mouse.up()),
        -1,
      ],
    ] as const) {
      const before = await first();
      await move();
      await eventually(async () => Math.sign((await first()) - before)).toBe(sign);
    }

    await timeline.press('0');
    const { x, y, width } = (await viewer.page.locator('.overview').boundingBox())!;
    await mouse.move(x + width * 0.195, y + 15);
    await mouse.down();
    await mouse.move(x + width * 0.305, y + 15);
    await mouse.up();
    await eventually(timeline.ruler).toEqual(expect.arrayContaining(['2.0 s', '2.9 s']));
  });

  test('zooms by a pinch of two fingers', async () => {
    const session = await viewer.page.context().newCDPSession(viewer.page);
    const touch = async (type: 'touchStart' | 'touchMove' | 'touchEnd', ...at: number[]) => {
      const points = await Promise.all(at.map((time) => timeline.point('counter', time)));
      await session.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: points.map((point, id) => ({ ...point, id })),
      });
    };
    await timeline.press('Escape');
    await touch('touchStart', 5000, 5400);
    await touch('touchMove', 5000, 9000);
    await touch('touchEnd');
    await eventually(timeline.ruler).toEqual(expect.arrayContaining(['4.6 s', '5.3 s']));
  });

  test('a range can be dragged out, fitted and marked', async () => {
    const { mouse, keyboard } = viewer.page;
    await timeline.hover('counter', 2000);
    await keyboard.down('Shift');
    await mouse.down();
    await timeline.hover('counter', 4000);
    await mouse.up();
    await keyboard.up('Shift');
    await eventually(timeline.ruler).toContain('2.00 s');
    await timeline.press('m', 'f', 'Escape');
    await eventually(timeline.ruler).toEqual(expect.arrayContaining(['Mark 1 · 2.00 s', '2.2 s']));
    await timeline.press('f', 'Escape');
    await eventually(timeline.ruler).toEqual(expect.arrayContaining(['0', '3 s', '9 s']));
  });

  test('the keyboard alone reaches a wait, and a screen reader is told of it', async () => {
    await viewer.page.getByRole('tree', { name: 'Lanes' }).focus();
    await timeline.press('Escape', 'Home', 'ArrowDown', 'ArrowDown', 'ArrowDown');
    expect(await timeline.lane('heartbeat').getAttribute('aria-selected')).toBe('true');
    for (const said of [
      'sleeping, 1.00 s',
      'held by counter, 500 ms',
      'sleeping, 1.00 s',
      LONG_WAIT,
    ]) {
      await timeline.press('ArrowRight');
      await eventually(timeline.announced).toContain(said);
    }
    await timeline.press('ArrowDown', 'ArrowRight');
    await eventually(timeline.announced).toContain('tick 3, 3.00 s late');
  });

  test('the column of names is resized by a drag or the keys, and the lanes follow', async () => {
    const { page } = viewer;
    const edge = page.getByRole('separator', { name: 'Width of the lane names' });
    const canvasEdges = async () => {
      const { x, width } = (await timeline.canvas.boundingBox())!;
      return [x, x + width];
    };
    await edge.hover();
    await page.mouse.down();
    await page.mouse.move(400, 400);
    await page.mouse.up();
    await eventually(canvasEdges).toEqual([400, SIZE.width]);
    await timeline.click('heartbeat', 2550);
    await eventually(timeline.announced).toContain(LONG_WAIT);
    await edge.focus();
    for (const [key, width] of [
      ['ArrowLeft', 380],
      ['End', 604],
      ['ArrowRight', 604],
      ['Enter', 244],
    ] as const) {
      await timeline.press(key);
      await eventually(canvasEdges).toEqual([width, SIZE.width]);
    }
  });

  test('saves the view as a PNG, with the names of its lanes', async () => {
    const download = viewer.page.waitForEvent('download');
    await viewer.page.getByRole('button', { name: 'Save the view as a PNG' }).click();
    const png = readFileSync(await (await download).path());
    expect(png.toString('latin1', 1, 4)).toBe('PNG');
    expect(png.readUInt32BE(16)).toBe(2 * SIZE.width);
    const { y, height } = (await timeline.lane('main').boundingBox())!;
    expect(png.readUInt32BE(20) / 2).toBeCloseTo(
      y + height + 1 - (await timeline.canvas.boundingBox())!.y,
      0,
    );
  });
});

describe.skipIf(lacks('Electron', findElectron()))('a starving heartbeat in Electron', () => {
  test('tells the same story, sharply, at a pixel ratio of 1.5', async () => {
    const viewer = await openInElectron([FILE], { scale: 1.5 });
    try {
      const timeline = await TimelinePage.of(viewer.page);
      const ratio = await timeline.canvas.evaluate(
        (canvas: HTMLCanvasElement) => canvas.width / canvas.getBoundingClientRect().width,
      );
      expect(ratio).toBeCloseTo(1.5, 3);
      await expectTheStory(timeline);
      await expectTheWayToTheHolder(timeline);
      expect(viewer.errors).toEqual([]);
    } finally {
      await viewer.close();
    }
  });
});
