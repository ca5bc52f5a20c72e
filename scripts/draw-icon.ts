// Draws the app's icon from its SVG. The result is committed, so that a build needs no browser.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { browse } from '../test/support/viewer';
import { ROOT } from './bundle';

const SIZE = 512;

const svg = await readFile(join(ROOT, 'renderer/page/shell/icon.svg'), 'utf8');
const { page, close } = await browse(`data:image/svg+xml,${encodeURIComponent(svg)}`, {
  width: SIZE,
  height: SIZE,
});
await page.screenshot({ path: join(ROOT, 'main/desktop/icon.png'), omitBackground: true });
await close();
