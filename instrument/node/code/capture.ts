/** Reads the current stack. That takes microseconds, so hot callers ask a `Budget` first. */
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { following } from '../following';
import { clock, type Nanoseconds } from '../ring/stream';
import { type Place, placeAt, type Site, siteOf } from './sites';

// eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- any function marks a frame
export type Boundary = Function;

// In a realm of its own, so that the program's Error is neither touched nor consulted. It goes by
// the agent's file name, so that samples leave it out.
const readCallSites: (limit: number, above: Boundary) => NodeJS.CallSite[] = runInNewContext(
  `
  Error.prepareStackTrace = (_, callSites) => callSites;
  ((Error) => (limit, above) => {
    const holder = {};
    Error.stackTraceLimit = limit;
    Error.captureStackTrace(holder, above);
    // It is text while the program is formatting a stack of its own, as source-map-support does.
    return typeof holder.stack === 'object' ? holder.stack : [];
  })(Error)`,
  {},
  { filename: __filename },
);

/** Reading one frame takes about as long as following this many callbacks. */
const CALLBACKS_PER_FRAME = 2;
const MAX_SCRIPTS = 10_000;
export const HIDDEN = new Set([
  __filename,
  join(__dirname, 'preload.cjs'),
  'weft-attach',
  'node:internal/async_hooks',
  'node:internal/promise_hooks',
]);
const byScript = new Map<string, Map<number, Place>>();

let scriptListener: ((script: string) => void) | undefined;

/** Tells `listener` of each script that shows in a stack for the first time. */
export function onNewScript(listener: typeof scriptListener): void {
  scriptListener = listener;
}

function placeOf(call: NodeJS.CallSite, script: string): Place {
  let byPosition = byScript.get(script);
  if (!byPosition) {
    if (byScript.size >= MAX_SCRIPTS) byScript.clear();
    byScript.set(script, (byPosition = new Map()));
    scriptListener?.(script);
  }
  const position = call.getPosition();
  let place = byPosition.get(position);
  if (!place) {
    const name = call.getFunctionName() ?? '';
    place = placeAt(name, script, call.getLineNumber() ?? 0, call.getColumnNumber() ?? 0);
    const line = call.getEnclosingLineNumber() ?? 0;
    place.functionStart = placeAt(name, script, line, call.getEnclosingColumnNumber() ?? 0);
    byPosition.set(position, place);
  }
  return place;
}

/** The built-in function, such as `then`, that was innermost at the last capture. */
export let innermostBuiltin: string | undefined;

/**
 * The stack of whoever called `above`, from at most `limit` frames, which may go on to those that
 * await it.
 */
export function captureSite(limit: number, above: Boundary, withAwaiters = true): Site | undefined {
  const calls = readCallSites(limit, above);
  following.allowance -= CALLBACKS_PER_FRAME * calls.length;
  let site: Site | undefined;
  let builtin: NodeJS.CallSite | undefined;
  for (let index = calls.length - 1; index >= 0; index--) {
    const call = calls[index];
    const script = call.getScriptNameOrSourceURL();
    if (!script) {
      builtin ??= call;
    } else if (!HIDDEN.has(script) && (withAwaiters || !call.isAsync())) {
      site = siteOf(placeOf(call, script), site);
      builtin = undefined;
    }
  }
  innermostBuiltin = builtin?.getFunctionName() ?? undefined;
  return site;
}

/** The stack of the program's call that the agent is looking into. */
export function currentSite(): Site | undefined {
  return captureSite(18, currentSite);
}

/** Whether an interrupt, which is running now, came in the middle of the agent's own code. */
export function interruptsAgent(handler: Boundary): boolean {
  return readCallSites(8, handler).some((call) => call.getFileName() === __filename);
}

const budgets: Budget[] = [];

/** Allows a burst of something costly, and after that a steady rate. */
export class Budget {
  private left: number;

  constructor(
    private readonly burst: number,
    private readonly perSecond: number,
  ) {
    this.left = burst;
    budgets.push(this);
  }

  take(count = 1): boolean {
    if (this.left < count) return false;
    this.left -= count;
    return true;
  }

  refill(elapsed: Nanoseconds): void {
    this.left = Math.min(this.burst, this.left + Math.floor((this.perSecond * elapsed) / 1e9));
  }
}

let refilledAt = clock();

export function refillBudgets(time: Nanoseconds): void {
  for (const budget of budgets) budget.refill(time - refilledAt);
  refilledAt = time;
}
