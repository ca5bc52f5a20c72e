/**
 * Observes calls of a function. A proxy keeps its name, length and properties, such as promisify's.
 */
import { atStop, fail, isRecording } from './lifetime';

export interface Observer<Self, Args extends unknown[], Token> {
  /** Whatever it returns is handed to `after`, which is skipped for `undefined`. */
  before(self: Self, args: Args): Token | undefined;
  /** `result` is `THREW` if there is none. */
  after?(token: Token, result: unknown, self: Self, args: Args): void;
  /** Gives the caller something else than `result`. */
  replace?(token: Token, result: unknown): unknown;
}

export const THREW = Symbol('threw');

type AnyFunction = (...args: unknown[]) => unknown;
const { apply } = Reflect;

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

export function observed<Self, Args extends unknown[], Token>(
  original: AnyFunction,
  { before, after, replace }: Observer<Self, Args, Token>,
): AnyFunction {
  return new Proxy(original, {
    apply(target, self: Self, args: Args) {
      let token: Token | undefined;
      try {
        if (isRecording) token = before(self, args);
      } catch (error) {
        fail(error);
      }
      // Room for this frame, so that an error's stack is as long as ever once it is taken out.
      const limit = Error.stackTraceLimit;
      if (limit > 0) setStackLimit(limit + 1);
      let result: unknown = THREW;
      try {
        result = apply(target, self, args);
      } catch (error) {
        // Node quotes the line of an uncaught `throw` unless it finds these words on it.
        throw [withoutOwnFrames(error), 'node-do-not-add-exception-line'][0];
      } finally {
        if (Error.stackTraceLimit === limit + 1) setStackLimit(limit);
        try {
          if (token !== undefined && isRecording) after?.(token, result, self, args);
        } catch (error) {
          fail(error);
        }
      }
      return replace && token !== undefined ? replace(token, result) : result;
    },
  });
}

/** Observes `owner[key]` until the agent stops, if that is a function which can be replaced. */
export function wrap<Self, Args extends unknown[], Token>(
  owner: object,
  key: string,
  observer: Observer<Self, Args, Token>,
): void {
  const { value: original, writable } = Object.getOwnPropertyDescriptor(owner, key) ?? {};
  if (typeof original !== 'function' || !writable) return;
  const proxy = observed(original, observer);
  Reflect.set(owner, key, proxy);
  // If the program has wrapped it in turn, the proxy stays and passes calls on.
  atStop(() => Reflect.get(owner, key) === proxy && Reflect.set(owner, key, original));
}
