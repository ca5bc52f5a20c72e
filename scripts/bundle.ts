import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';

export const ROOT = join(import.meta.dirname, '..');
export const DIST = join(ROOT, 'dist');

/** Every source file that went into a bundle so far, relative to the root. */
export const bundledFiles = new Set<string>();

/** Keeps the package small, and the names in a stack trace as they are. */
export const COMPACT: BuildOptions = { minifyWhitespace: !process.env.WEFT_DEBUG, lineLimit: 200 };

/** Bundles `entry` into `dist/<output>`: CommonJS for Node, unless `options` say otherwise. */
export async function bundle(entry: string, output: string, options?: BuildOptions): Promise<void> {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [entry],
    outfile: join(DIST, output),
    bundle: true,
    platform: 'node',
    format: 'cjs',
    // The oldest Node that runs these bundles is the one inside Electron 25.
    target: 'node18',
    external: ['electron'],
    define: { 'import.meta.dirname': '__dirname' },
    logLevel: 'warning',
    ...options,
    metafile: true,
  });
  for (const file of Object.keys(metafile.inputs)) bundledFiles.add(file);
}
