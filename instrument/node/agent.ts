/**
 * The two ways into the agent. Each recording loads this bundle afresh, so that it starts clean.
 */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread, parentPort } from 'node:worker_threads';
import { OPTIONS_FILE, type SessionOptions } from '../../core/format/ring';
import { currentSite, innermostBuiltin } from './code/capture';
import { Author, type Place, type Site, siteOf } from './code/sites';
import { isRecording, session } from './lifetime';
import { editLibrarySources } from './locks/library-sources';
import { Family } from './loop/tasks';
import { record } from './recording';
import { currentAgent } from './registry';

Reflect.deleteProperty(require.cache, __filename);

/**
 * Parts of Node that an interrupted worker may be half-way through, and that the agent uses. The
 * main thread is looked at before the agent is loaded, in instrument/attach/enter-node.ts.
 */
const DELICATE =
  /^node:(internal\/)?(timers|priority_queue|linkedlist|fixed_queue|process\/|modules\/|main\/)/;

/** Called before the program's own code, in every thread of a launched program. */
export function launch(folder: string, options: SessionOptions): void {
  if (currentAgent()) return;
  session.folder = folder;
  if (isMainThread || parentPort) record(options, 'launched');
  // The thread in which Node runs loader hooks is none of the program's, but it reads sources.
  else editLibrarySources();
}

/**
 * Names the callback that is running after the outermost of its functions, the user's if it can.
 */
function runningCallback(stack: Site | undefined): Family | undefined {
  let outermost: Place | undefined;
  for (let site = stack; site; site = site.caller) {
    if (site.place.author >= (outermost?.author ?? Author.Node)) outermost = site.place;
  }
  return (
    outermost &&
    new Family(outermost.name || 'running callback', siteOf(outermost.functionStart ?? outermost))
  );
}

/**
 * Starts in a running thread. Returns `started`, `busy`, `early` for a worker that should be asked
 * again, or the reason why it could not.
 */
export function attach(folder: string): string {
  try {
    const stack = currentSite();
    const waitingAt = innermostBuiltin === 'wait' ? stack : undefined;
    if (!isMainThread && DELICATE.test(stack?.place.script ?? '')) return 'early';
    const other = currentAgent();
    if (other && !other.isAbandoned?.()) return 'busy';
    other?.stop?.();
    session.folder = folder;
    const options: SessionOptions = JSON.parse(readFileSync(join(folder, OPTIONS_FILE), 'utf8'));
    record(options, { running: runningCallback(stack), waitingAt });
    return isRecording ? 'started' : 'the agent failed as it started';
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}
