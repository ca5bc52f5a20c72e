/** The ways in which a system names the files to open. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { App } from 'electron';
import type { Opening } from '../host/window-host';
import { COMPARE } from './handshake';

/** A file manager gives URLs. One of another machine stays as it is, for the window to refuse. */
function pathOf(argument: string, folder: string): string {
  if (!/^(file:\/|\w\w+:\/\/)/.test(argument)) return resolve(folder, argument);
  try {
    return fileURLToPath(argument);
  } catch {
    return argument;
  }
}

export function openingOf(argv: readonly string[], folder: string): Opening {
  // Unless the app is packaged, its own script comes after the binary.
  const paths = argv
    .filter((argument) => !argument.startsWith('-'))
    .slice(process.defaultApp ? 2 : 1)
    .map((argument) => pathOf(argument, folder));
  return { paths, compare: argv.includes(COMPARE) && paths.length === 2 };
}

/**
 * Listens at once, since files come while the app starts: from macOS in events, and elsewhere from
 * second instances. The function that it returns opens a window for all so far, and for each to come.
 */
export function gatherOpenings(
  app: App,
  first: Opening,
): (open: (opening: Opening) => Promise<void>) => Promise<void> {
  const early: string[] = [];
  let take = ({ paths }: Opening): unknown => early.push(...paths);
  app.on('open-file', (event, path) => {
    event.preventDefault();
    take({ paths: [path] });
  });
  // The lock's `additionalData` could carry the opening, but several releases lose or garble it.
  app.on('second-instance', (_event, argv, folder) => take(openingOf(argv, folder)));
  return (open) => {
    take = open;
    const paths = [...new Set([...first.paths, ...early])];
    return open(early.length > 0 ? { paths } : first);
  };
}
