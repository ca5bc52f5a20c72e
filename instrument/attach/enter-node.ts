/**
 * What Weft evaluates through the inspector. If the thread is busy, it runs in the middle of the
 * program's own code. It is one step, so that Weft may die without leaving the inspector open.
 */
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { close as closeInspector, url } from 'node:inspector';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers';
import { compileFunction } from 'node:vm';

const OWN_NAME = 'weft-attach';
/** Parts of Node that may be half-way through changing what an agent is about to use. */
const DELICATE =
  /^node:(internal\/)?(timers|priority_queue|linkedlist|fixed_queue|async_hooks|promise_hooks|process\/task_queues|modules\/|bootstrap\/)/;

function isBadMoment(): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Reflect.set(Error, 'stackTraceLimit', 16);
    if (!Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) => sites))
      return false;
    const sites: unknown = new Error().stack;
    // V8 formats a stack by itself while it is formatting another.
    if (!Array.isArray(sites)) return true;
    // Built-in functions have no file.
    const interrupted = (sites as NodeJS.CallSite[])
      .map((site) => site.getScriptNameOrSourceURL())
      .find((file) => file && file !== OWN_NAME);
    return DELICATE.test(interrupted ?? '');
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** Loads the agent past the module cache and the program's loader hooks, and starts it. */
function startAgent(file: string, folder: string): string {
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

/**
 * The signal also left a request on the event loop. If the loop has been busy ever since, it opens
 * the inspector again at its next turn.
 */
function closeAfterNextTurn(formerPort: number): void {
  setImmediate(() =>
    setImmediate(() => {
      if (url()) closeInspector();
      process.debugPort = formerPort;
    }),
  );
}

/**
 * Returns `later` at a bad moment. Otherwise it leaves the agent's answer in the session folder,
 * since closing the inspector loses the result. `formerPort` is given if Weft opened it. If the
 * folder is gone, Weft has given up, and all that is left to do is to close the inspector.
 * The answer is a link, or `inFile` for a system on which not everyone may make one.
 */
export function enter(
  file: string,
  folder: string,
  formerPort: number | null,
  inFile: boolean,
): string {
  if (isBadMoment()) return 'later';
  // Taken before the agent wraps them, or the call would be recorded as the program's.
  const [link, write] = [symlinkSync, writeFileSync];
  try {
    if (formerPort !== null) closeAfterNextTurn(formerPort);
    if (!existsSync(folder)) return 'given up';
    let answer: string;
    try {
      answer = startAgent(file, folder);
    } catch (error) {
      answer = String(error);
    }
    if (inFile) write(join(folder, 'answer'), answer.slice(0, 500));
    else link(answer.slice(0, 500), join(folder, 'answer'));
    return 'answered';
  } finally {
    if (formerPort !== null) closeInspector();
  }
}
