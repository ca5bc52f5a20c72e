/**
 * The stack of every `await`. Reading one takes microseconds, so each is read once, and after that
 * the addon recognises it by its return addresses. Without the addon, stacks are only rationed.
 */
import type { Family } from '../loop/tasks';
import { FINGERPRINT_SLOTS } from '../ring/pulse';
import { transport, warn } from '../ring/stream';
import { type Boundary, type Budget, captureSite, innermostBuiltin } from './capture';
import type { Site } from './sites';

export interface KnownStack {
  readonly site: Site | undefined;
  /** The built-in function, such as `then`, that was called there. None for an `await`. */
  readonly builtin: string | undefined;
  /** For the caller to fill in. */
  family: Family | undefined;
}

const FRAMES = 8;
/** One stack in so many is read although it was recognised, in case V8's frames have changed. */
const CHECK_EVERY = 1021;

const known = {
  recognise: undefined as (() => number) | undefined,
  bySlot: [] as (KnownStack | undefined)[],
  untilCheck: 7,
};

export function beginRecognisingStacks(): void {
  const inner = (): boolean | undefined => transport.findInterpreter?.();
  const middle = (): boolean | undefined => inner();
  const outer = (): boolean | undefined => middle();
  if (!outer()) return;
  known.recognise = transport.recogniseStack;
  known.bySlot = new Array(FINGERPRINT_SLOTS).fill(undefined);
}

function read(above: Boundary): KnownStack {
  const site = captureSite(FRAMES, above, false);
  return { site, builtin: innermostBuiltin, family: undefined };
}

function checked(stack: KnownStack, above: Boundary): KnownStack {
  known.untilCheck = CHECK_EVERY;
  const actual = read(above);
  const [expected, found] = [stack.site?.place, actual.site?.place];
  if (!found || (found.script === expected?.script && found.line === expected.line)) return stack;
  known.recognise = undefined;
  warn('This Node lays out its stack in an unknown way, so some waits may have a wrong line.');
  return actual;
}

/** The stack of whoever called `above`, unless it is new and `payer` has used up the budget. */
export function knownStack(above: Boundary, payer: Family, budget: Budget): KnownStack | undefined {
  if (known.recognise === undefined) return payer.mayCapture(budget) ? read(above) : undefined;
  const answer = known.recognise();
  const slot = answer < 0 ? ~answer : answer;
  const stack = answer < 0 ? undefined : known.bySlot[slot];
  if (stack?.site !== undefined) return --known.untilCheck > 0 ? stack : checked(stack, above);
  // No JavaScript is on the stack when V8 resolves one promise with another.
  if (stack !== undefined) return stack;
  return (known.bySlot[slot] = payer.mayCapture(budget) ? read(above) : undefined);
}
