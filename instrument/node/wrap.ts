/**
 * Observes calls of a function. A proxy keeps its name, length and properties, such as promisify's.
 */
import { inspect } from 'node:util';
import { following, whileFollowing } from './following';
import { atStop, fail, isRecording } from './lifetime';

export interface Observer<Self, Args extends unknown[], Token> {
  /** It needs no tasks, and so goes on while following is paused. */
  readonly isConstant?: boolean;
  /** Whatever it returns is handed to `after`, which is skipped for `undefined`. */
  before(self: Self, args: Args): Token | undefined;
  /** `result` is `THREW` if there is none. */
  after?(token: Token, result: unknown, self: Self, args: Args): void;
  /** Gives the caller something else than `result`. */
  replace?(token: Token, result: unknown): unknown;
}

export const THREW = Symbol('threw');

export type AnyFunction = (...args: unknown[]) => unknown;
type Call = (target: AnyFunction, self: unknown, args: unknown[]) => unknown;
const { apply } = Reflect;

const ARE_PROXIES_SHOWN = inspect(new Proxy(Math.abs, {})).startsWith('Proxy');
const OWN_FRAMES = ARE_PROXIES_SHOWN ? 2 : 1;

let isLimitFrozen = false;

function setStackLimit(limit: number): void {
  try {
    if (!isLimitFrozen) Error.stackTraceLimit = limit;
  } catch {
    isLimitFrozen = true;
  }
}

function withoutOwnFrames(error: unknown): unknown {
  try {
    const { stack } = error as Error;
    if (!stack?.includes(__filename)) return error;
    const lines = stack.split('\n').filter((line) => !line.includes(__filename));
    (error as Error).stack = lines.join('\n');
  } catch {
    // Anything can be thrown. What has no stack to mend goes on as it is.
  }
  return error;
}

/**
 * A function with the same own properties as `original`, for where `console.log` would print a
 * proxy as one. Unlike a proxy's, its `toString()` gives the agent's source.
 */
function lookalike(original: AnyFunction, call: Call): AnyFunction {
  function constructible(this: unknown, ...args: unknown[]): unknown {
    return new.target ? Reflect.construct(original, args) : call(original, this, args);
  }
  const { method } = {
    method(this: unknown, ...args: unknown[]): unknown {
      return call(original, this, args);
    },
  };
  const copy = Object.hasOwn(original, 'prototype') ? constructible : method;
  for (const key of Reflect.ownKeys(original)) {
    Reflect.defineProperty(copy, key, Object.getOwnPropertyDescriptor(original, key) ?? {});
  }
  return copy;
}

export function observed<Self, Args extends unknown[], Token>(
  original: AnyFunction,
  { isConstant, before, after, replace }: Observer<Self, Args, Token>,
): AnyFunction {
  function observe(target: AnyFunction, self: Self, args: Args): unknown {
    let token: Token | undefined;
    try {
      if (isRecording && (isConstant || following.isOn)) token = before(self, args);
    } catch (error) {
      fail(error);
    }
    // Room for the agent's frames, so that an error's stack is as long as ever without them.
    const limit = Error.stackTraceLimit;
    if (limit > 0) setStackLimit(limit + OWN_FRAMES);
    let result: unknown = THREW;
    try {
      result = apply(target, self, args);
    } catch (error) {
      // Node quotes the line of an uncaught `throw` unless it finds these words on it.
      throw [withoutOwnFrames(error), 'node-do-not-add-exception-line'][0];
    } finally {
      if (Error.stackTraceLimit === limit + OWN_FRAMES) setStackLimit(limit);
      try {
        if (token !== undefined && isRecording) after?.(token, result, self, args);
      } catch (error) {
        fail(error);
      }
    }
    return replace && token !== undefined ? replace(token, result) : result;
  }
  return ARE_PROXIES_SHOWN
    ? lookalike(original, observe as Call)
    : new Proxy(original, { apply: observe });
}

/** Puts a stand-in in the place of `owner[key]`, if that is a function which can be replaced. */
export function replaceFunction(
  owner: object,
  key: string,
  standInFor: (original: AnyFunction) => AnyFunction,
  isConstant = false,
): void {
  const { value: original, writable } = Object.getOwnPropertyDescriptor(owner, key) ?? {};
  if (typeof original !== 'function' || !writable) return;
  const standIn = standInFor(original);
  // If the program has wrapped it in turn, that stays, and a stand-in under it passes calls on.
  const swap = (from: AnyFunction, to: AnyFunction): void => {
    if (Reflect.get(owner, key) === from) Reflect.set(owner, key, to);
  };
  const install = (): (() => void) => {
    swap(original, standIn);
    return () => swap(standIn, original);
  };
  // A program keeps its own references to a module's functions, but looks a method up each time.
  if (isConstant || !Object.hasOwn(owner, 'constructor')) atStop(install());
  else whileFollowing(install);
}

/** Observes `owner[key]` until the agent stops. */
export function wrap<Self, Args extends unknown[], Token>(
  owner: object,
  key: string,
  observer: Observer<Self, Args, Token>,
): void {
  replaceFunction(owner, key, (original) => observed(original, observer), observer.isConstant);
}
