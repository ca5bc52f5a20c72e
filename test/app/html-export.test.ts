import { pathToFileURL } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { htmlPage } from '../../core/export/html-page';
import { findChromium, lacks } from '../support/needs';
import { openInChromium } from '../support/viewer';
import { scratch } from '../support/weft';
import { fileWith, traceFile } from './fixtures';
import { button, download, heading, lane, using } from './steps';

const sourceOf = (name: string, parts: Uint8Array[]) => ({
  name,
  async *chunks() {
    yield* parts;
  },
});

test('a page holds any bytes under any name, gzipped once and never as markup', async () => {
  const parts = fc.array(fc.uint8Array({ minLength: 2, size: 'large' }), { minLength: 1 });
  const name = fc.string({ unit: fc.constantFrom(...'<>"\'&%é漢 a') });
  await fc.assert(
    fc.asyncProperty(parts, name, fc.boolean(), async (parts, name, isGzipped) => {
      const whole = Buffer.concat([Buffer.from('{'), ...parts]);
      const trace = sourceOf(
        `/home/x/${name}`,
        isGzipped ? [gzipSync(whole)] : [Buffer.from('{'), ...parts],
      );
      let page = '';
      for await (const bytes of htmlPage(sourceOf('viewer', []), [trace]))
        page += Buffer.from(bytes);

      const shape =
        /^<div hidden data-trace="([^"<>&]*)">\n((?:<script [^>]+>[\w+/=]*<\/script>\n)+)<\/div>\n<\/body><\/html>\n$/;
      const [, label, scripts] = shape.exec(page)!;
      const held = [...scripts.matchAll(/>(.*)</g)].map(([, text]) => Buffer.from(text, 'base64'));
      expect(decodeURIComponent(label)).toBe(name);
      expect(gunzipSync(Buffer.concat(held))).toEqual(whole);
    }),
    { numRuns: 30 },
  );
});

test.skipIf(lacks('Chromium', findChromium()))(
  'an exported page shows the trace from a file, and holds no source and no way out',
  async () => {
    const name = '</script><img src=x onerror=alert(1)>';
    const source = fileWith('app.py', 'PASSWORD = "not-for-export"\n');
    const trace = traceFile('run.weft', name, `beat ${source}:1`);
    const { page, errors } = await using(openInChromium([trace]));
    const server = page.url();
    await button(page, 'Export').click();
    const choose = () => page.getByRole('menuitem', { name: /^Web Page/ }).click();
    const { path, bytes } = await download(page, choose, scratch());
    expect(path).toMatch(/run\.html$/);
    expect(String(bytes)).not.toContain('not-for-export');
    expect(String(bytes)).not.toContain(new URL(server).pathname);

    const fetched: string[] = [];
    page.on(
      'request',
      (request) => /^(blob|data):/.test(request.url()) || fetched.push(request.url()),
    );
    await page.goto(pathToFileURL(path).href);
    await lane(page, name).waitFor();
    expect(await heading(page)).toBe('run.weft');
    expect(await page.getByRole('banner').getByRole('button').allInnerTexts()).toEqual(['Export']);
    expect({ fetched, errors }).toEqual({ fetched: [page.url()], errors: [] });

    await page.evaluate((url) => fetch(url).catch(() => {}), server);
    await expect.poll(() => errors.join()).toMatch(/Content Security Policy/);
    errors.length = 0;
  },
);
