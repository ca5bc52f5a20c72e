/**
 * What Weft evaluates through the inspector. If the thread is busy, it runs in the middle of the
 * program's own code. Each function answers `later` when that is a bad moment.
 */
import { readFileSync } from 'node:fs';
import { close as closeInspector, url } from 'node:inspector';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { compileFunction } from 'node:vm';

const OWN_NAME = 'weft-attach';
/** Parts of Node that may be half-way through changing what an agent is about to use. */
const DELICATE =
  /^node:(internal\/)?(timers|priority_queue|linkedlist|fixed_queue|async_hooks|promise_hooks|process\/task_queues|modules\/|bootstrap\/)/;
const CLOSE_AFTER_MS = 5000;
const CLOSER = Symbol.for('weft.closeInspector');

const notes = process as { [CLOSER]?: NodeJS.Timeout };

function isBadMoment(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Reflect.set(Error, 'stackTraceLimit', 16);
    Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) => sites);
    const sites: unknown = new Error().stack;
    // Built-in functions have no file.
    const interrupted = (Array.isArray(sites) ? (sites as NodeJS.CallSite[]) : [])
      .map((site) => site.getScriptNameOrSourceURL())
      .find((file) => file && file !== OWN_NAME);
    return DELICATE.test(interrupted ?? '');
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** Loads the agent past the module cache and the program's loader hooks, and starts it. */
export function enter(file: string, folder: string): string {
  if (isBadMoment()) return 'later';
  const module = { exports: {} as { attach(folder: string): string } };
  const scope = {
    module,
    exports: module.exports,
    require: createRequire(file),
    __filename: file,
    __dirname: dirname(file),
  };
  const source = readFileSync(file, 'utf8');
  compileFunction(source, Object.keys(scope), { filename: file })(...Object.values(scope));
  return module.exports.attach(folder);
}

export function close(formerPort: number): string {
  if (isBadMoment()) return 'later';
  clearTimeout(notes[CLOSER]);
  Reflect.deleteProperty(notes, CLOSER);
  closeInspector();
  // The signal also left a request on the event loop. If the loop has been busy ever since, it
  // opens the inspector again at its next turn.
  const closeAgain = (): void => {
    if (url()) closeInspector();
    process.debugPort = formerPort;
  };
  setImmediate(() => setImmediate(closeAgain));
  return 'ok';
}

/** In case Weft is killed before it has called `close`. */
export function closeSoon(formerPort: number): string {
  if (isBadMoment()) return 'later';
  const value = setTimeout(close, CLOSE_AFTER_MS, formerPort).unref();
  Object.defineProperty(notes, CLOSER, { value, configurable: true });
  return 'ok';
}
