/**
 * Lock libraries whose source was not edited, because they were loaded before the recording began.
 */
import { dirname, join } from 'node:path';
import { onNewScript } from '../code/capture';
import { toPath } from '../code/source-maps';
import { chores } from '../lifetime';
import type { Callback } from '../loop/callback-names';
import { warn } from '../ring/stream';
import { wrap } from '../wrap';
import { probeAsyncMutex, probeOldMutexes } from './async-mutex';
import { limit, type Queue } from './limiters';

interface Class {
  readonly prototype: object;
}

const FILES =
  /node_modules[\\/](async-mutex(?=[\\/](index\.mjs|lib[\\/]Semaphore\.js)$)|p-queue(?=[\\/]dist[\\/]index\.js$)|p-limit(?=[\\/]index\.js$))/;

/** Those that call the agent from their edited source. */
export const observedLibraries = new Set<string>();
const seen = new Set<string>();

function probeQueue({ prototype }: Class): void {
  wrap(prototype, 'add', {
    before(queue: Queue & { concurrency: number }, args: [Callback]) {
      if (typeof args[0] === 'function')
        args[0] = limit('p-queue', queue, queue.concurrency, args[0]);
    },
  });
}

/**
 * Since the module has been loaded, this only looks it up. Older Nodes cannot, for an ES module.
 */
function exportsOf(file: string): Record<string, Class | undefined> {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- the program's, not ours
    return require(file);
  } catch {
    return {};
  }
}

function reach(script: string): void {
  const library = FILES.exec(script)?.[1];
  if (!library || observedLibraries.has(library)) return;
  // The queue of p-limit is in a closure.
  const exported = library === 'p-limit' ? {} : exportsOf(toPath(script));
  const found = exported.Semaphore ?? exported.default;
  if (!found)
    return warn(
      `Waits for ${library} were not observed: it was loaded before the recording began.`,
    );
  if (library === 'async-mutex') {
    probeAsyncMutex(found);
    const mutex = exported.Mutex ?? exportsOf(join(dirname(toPath(script)), 'Mutex.js')).default;
    if (mutex) probeOldMutexes(mutex);
  } else if (!String(Reflect.get(found.prototype, 'add')).includes('weft.agent')) {
    probeQueue(found);
  }
}

/** A library is noticed when it shows in a stack, since Node keeps no public list of ES modules. */
export function probeLoadedLibraries(): void {
  onNewScript((script) => FILES.test(script) && seen.add(script));
  chores.push(() => {
    for (const script of seen) reach(script);
    seen.clear();
  });
}
