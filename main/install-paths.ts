import { join } from 'node:path';

// This module is one folder below the root both as source and when bundled into dist/.
const ROOT = join(import.meta.dirname, '..');

/** A file of the installed package, at a path that other programs can open too. */
export function installedPath(...parts: string[]): string {
  return join(ROOT.replace(/\.asar$/, '.asar.unpacked'), ...parts);
}
