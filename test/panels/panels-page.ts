/** Uses the panels as a reader would, and reads back what they say. */
import type { Locator, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, onTestFinished } from 'vitest';
import { browse, serve, settled, type Viewer, type ViewerOptions } from '../support/viewer';
import { eventually } from '../timeline/timeline-page';

export const SMALLEST = { width: 1024, height: 700 };

const plain = (text: string) => text.replace(/\s+/g, ' ').trim();

export const textsOf = async (locator: Locator) => (await locator.allInnerTexts()).map(plain);
/** The text of each match, once the worker has answered. */
export const said = (locator: Locator) => eventually(() => textsOf(locator));
export const saidIn = (locator: Locator) =>
  eventually(async () => (await textsOf(locator)).join(' '));

export class PanelsPage {
  constructor(readonly page: Page) {}

  group = (name: string) => this.page.getByRole('group', { name, exact: true });
  button = (name: string | RegExp) => this.page.getByRole('button', { name, exact: true });
  tab = (name: string) => this.page.getByRole('tab', { name }).first();
  items = (group: string) => this.group(group).getByRole('listitem');

  get banner() {
    return this.page.getByRole('region', { name: 'Worst finding' });
  }

  /** What the timeline says is selected. */
  get selected() {
    return eventually(
      async () => (await this.page.locator('[data-announcement]').textContent()) ?? '',
    );
  }

  get sourceLine() {
    return this.group('Source').locator('[aria-current=true]');
  }

  async open(tab: string): Promise<void> {
    await this.tab(tab).click();
    await this.calm();
  }

  async calm(): Promise<void> {
    await this.page.evaluate(
      'new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))',
    );
    await settled(this.page);
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.calm();
    }
  }

  /** Selects the first match, and leaves the keys to the page again. */
  async find(query: string): Promise<void> {
    await this.press('/');
    await this.page.keyboard.insertText(query);
    await this.press('Enter', 'Escape');
    await saidIn(this.page.getByRole('search').getByRole('status')).toMatch(/ of /);
  }

  /** The cells under a heading of the table, as far as they are in sight. */
  column(heading: string) {
    return eventually(() =>
      this.page.getByRole('grid').evaluate((grid, wanted) => {
        const [head, ...rows] = [...grid.querySelectorAll('[role=row]')].map((row) =>
          [...row.children].map((cell) => cell.textContent),
        );
        return rows.map((cells) => cells[head.indexOf(wanted)]);
      }, heading),
    );
  }
}

/** One Chromium for all the tests of a file, each of which fails if the page logs an error. */
export function useChromium(): (files: string[], options?: ViewerOptions) => Promise<PanelsPage> {
  let viewer: Viewer;
  beforeAll(async () => void (viewer = await browse('about:blank', SMALLEST)));
  afterEach(() => expect(viewer.errors.splice(0)).toEqual([]));
  afterAll(() => viewer.close());
  return async (files, options) => {
    const server = await serve(files, options);
    onTestFinished(async () => {
      await viewer.page.goto('about:blank');
      await server.stop();
    });
    await viewer.page.emulateMedia({ colorScheme: options?.theme ?? 'light' });
    await viewer.page.goto(server.url);
    const panels = new PanelsPage(viewer.page);
    await viewer.page.getByRole('tab').first().waitFor();
    await panels.calm();
    return panels;
  };
}
