// Builds dist/. Each file in scripts/build/ makes one part; name some to build only those.
// Native parts are for this system alone, unless `--systems=linux-arm64` or `--systems=all` adds more.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { writeNotices } from './notices';

const named = process.argv.slice(2).filter((word) => !word.startsWith('--'));
const parts = readdirSync(join(import.meta.dirname, 'build')).map((file) => basename(file, '.ts'));

await Promise.all(
  (named.length > 0 ? named : parts).map(async (part) => {
    const { build } = (await import(`./build/${part}.ts`)) as { build(): Promise<void> };
    await build();
  }),
);
if (named.length === 0) writeNotices();
