import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { bundle, DIST, ROOT } from '../bundle';

const ENTRY = 'instrument/node/api.ts';

export async function build(): Promise<void> {
  await Promise.all([
    bundle(ENTRY, 'api.cjs'),
    bundle(ENTRY, 'api.mjs', { format: 'esm', define: {} }),
  ]);
  const { outputText } = ts.transpileDeclaration(readFileSync(join(ROOT, ENTRY), 'utf8'), {});
  for (const name of ['api.d.cts', 'api.d.mts']) writeFileSync(join(DIST, name), outputText);
}
