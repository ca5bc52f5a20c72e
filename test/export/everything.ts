import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { MODEL_FORMATS } from '../../core/export/model-formats';
import { scratch, weft } from '../support/weft';

/** The traces that a web page holds, unpacked. */
export function embeddedIn(page: string): Buffer {
  const parts = [...page.matchAll(/<script type="application\/gzip">([\w+/=]*)<\/script>\n/g)];
  return gunzipSync(Buffer.concat(parts.map(([, part]) => Buffer.from(part, 'base64'))));
}

/** The bytes of a recording's exports in every format. For a web page, they are those of its trace. */
export async function everyExport(file: string, ...flags: string[]): Promise<Map<string, Buffer>> {
  const exports = new Map<string, Buffer>();
  for (const format of [...Object.keys(MODEL_FORMATS), 'weft', 'html']) {
    const output = join(scratch(), format);
    const { status, stderr } = await weft([
      'export',
      file,
      '--format',
      format,
      '-o',
      output,
      ...flags,
    ]);
    expect(status, stderr).toBe(0);
    const bytes = readFileSync(output);
    exports.set(format, format === 'html' ? embeddedIn(bytes.toString()) : bytes);
  }
  return exports;
}
