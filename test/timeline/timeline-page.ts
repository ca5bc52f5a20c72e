/** Drives the timeline as a reader would, and reads back what its canvas shows. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { eventsOf, fileOf, type Line } from '../support/trace';
import { settled } from '../support/viewer';
import { scratch } from '../support/weft';
import { DURATION } from './stories';

/** The worker answers in its own time, which on a loaded machine is long. */
export const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 20_000 });

export function saved(lines: readonly Line[]): string {
  const path = join(scratch(), 'story.weft');
  writeFileSync(path, fileOf(eventsOf(lines)));
  return path;
}

/** Keeps the texts of the latest frame. A frame begins by setting the transform. */
const WATCH_TEXTS = `{
  const { setTransform, fillText } = CanvasRenderingContext2D.prototype;
  Object.assign(CanvasRenderingContext2D.prototype, {
    setTransform(...args) { this.canvas.texts = []; setTransform.apply(this, args); },
    fillText(text, x, y) {
      this.canvas.texts?.push({ text, x, y, width: this.measureText(text).width });
      fillText.call(this, text, x, y);
    },
  });
}`;

export interface DrawnText {
  text: string;
  x: number;
  y: number;
  width: number;
}

export class TimelinePage {
  constructor(
    readonly page: Page,
    private readonly duration = DURATION,
  ) {}

  static async of(page: Page, duration?: number): Promise<TimelinePage> {
    const timeline = new TimelinePage(page, duration);
    await timeline.drawn();
    await page.evaluate(WATCH_TEXTS);
    // Has it paint again, now that it is watched.
    await timeline.press('w', '0');
    return timeline;
  }

  async drawn(): Promise<void> {
    await this.page.evaluate(
      'new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))',
    );
    await this.page.locator('.lanes[aria-busy=false]').last().waitFor();
    await settled(this.page);
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.drawn();
    }
  }

  get canvas() {
    return this.page.locator('.lanes-canvas');
  }

  lane(name: string, nth = 0) {
    return this.page.getByRole('treeitem', { name, exact: true }).nth(nth);
  }

  description = (name: string) => this.lane(name).getAttribute('aria-description');
  /** The names of the lanes in sight, without their parts. */
  names = () => this.page.locator('.lane-header:not([data-part]) .lane-name').allTextContents();
  tooltip = async () =>
    (await this.page.getByRole('tooltip').allInnerTexts()).join('').replace(/\s+/g, ' ');
  announced = async () => (await this.page.locator('[data-announcement]').textContent()) ?? '';
  drawnTexts = () =>
    this.canvas.evaluate((canvas) => (canvas as unknown as { texts: DrawnText[] }).texts);
  texts = async () => (await this.drawnTexts()).map(({ text }) => text);
  ruler = async () => (await this.drawnTexts()).filter(({ y }) => y < 26).map(({ text }) => text);

  /** Where a time is while the whole trace is in sight, `down` pixels below the top of a lane. */
  async point(name: string, time: number, down = 12): Promise<{ x: number; y: number }> {
    const [lane, canvas] = [await this.lane(name).boundingBox(), await this.canvas.boundingBox()];
    return { x: canvas!.x + (time / this.duration) * canvas!.width, y: lane!.y + down };
  }

  async hover(name: string, time: number, down?: number): Promise<void> {
    const { x, y } = await this.point(name, time, down);
    await this.page.mouse.move(x, y);
  }

  async click(name: string, time: number, down?: number): Promise<void> {
    const { x, y } = await this.point(name, time, down);
    await this.page.mouse.click(x, y);
  }

  /** The colour of a pixel, as `#rrggbb`. */
  async colorAt(name: string, time: number, down = 6): Promise<string> {
    return this.canvas.evaluate(
      (canvas: HTMLCanvasElement, { x, y }) => {
        const { left, top } = canvas.getBoundingClientRect();
        const [across, below] = [x - left, y - top].map((at) => Math.floor(at * devicePixelRatio));
        const { data } = canvas.getContext('2d')!.getImageData(across, below, 1, 1);
        return `#${[...data.slice(0, 3)].map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
      },
      await this.point(name, time, down),
    );
  }

  async token(name: string): Promise<string> {
    const value = await this.page.evaluate<string>(
      `getComputedStyle(document.documentElement).getPropertyValue('${name}').trim()`,
    );
    return value.length === 4 ? value.replace(/\w/g, '$&$&') : value;
  }

  /** The names of the tokens, among those given, that some pixel of a lane has between two times. */
  async tokensIn(name: string, from: number, to: number, tokens: string[]): Promise<string[]> {
    const [left, right] = [await this.point(name, from, 0), await this.point(name, to, 0)];
    const area = {
      ...left,
      width: right.x - left.x,
      height: (await this.lane(name).boundingBox())!.height,
    };
    const colors = await this.canvas.evaluate(
      (canvas: HTMLCanvasElement, { x, y, width, height }) => {
        const { left, top } = canvas.getBoundingClientRect();
        const [a, b, c, d] = [x - left, y - top, width, height].map((at) => at * devicePixelRatio);
        const { data } = canvas.getContext('2d')!.getImageData(a, b, c, d);
        const view = new DataView(data.buffer);
        return [
          ...new Set(
            Array.from({ length: data.length / 4 }, (_, at) => view.getUint32(at * 4) >>> 8),
          ),
        ];
      },
      area,
    );
    const values = await Promise.all(tokens.map((token) => this.token(token)));
    return tokens.filter((_, at) => colors.includes(parseInt(values[at].slice(1), 16)));
  }
}
