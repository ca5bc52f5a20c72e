/** Route templates of Koa's routers, which leave them on a request's context. */
import type { Callback } from '../loop/callback-names';
import { Stamped } from '../loop/stamp';
import { THREW, wrap } from '../wrap';
import type { Arrived, Route } from './route';

interface Layer {
  readonly path: unknown;
  readonly methods: readonly string[];
  readonly stack: readonly Callback[];
}

interface Context {
  readonly _matchedRoute?: unknown;
  readonly matched?: readonly Layer[];
}

/** Nothing of Koa's leads from Node's request to its context. */
class WithContext extends Stamped {
  readonly #context: Context;

  constructor(message: object, context: Context) {
    super(message);
    this.#context = context;
  }

  static find(message: object): Context | undefined {
    return #context in message ? message.#context : undefined;
  }
}

const APPLICATION = /node_modules[\\/]koa[\\/]lib[\\/]application\.js$/;
const probed = new WeakSet<object>();

function noteContext(request: object, context: unknown): void {
  const message = (request as { stream?: object }).stream ?? request;
  if (context !== THREW && !WithContext.find(message)) new WithContext(message, context as Context);
}

/** Called when a server gets its first request, by which time Koa is loaded if it is used. */
export function probeLoadedKoa(): void {
  for (const file of Object.keys(require.cache).filter((name) => APPLICATION.test(name))) {
    const prototype: object | undefined = require.cache[file]?.exports?.prototype;
    if (!prototype || probed.has(prototype)) continue;
    probed.add(prototype);
    wrap(prototype, 'createContext', {
      isConstant: true,
      before: (_app, [message]: [object]) => (typeof message === 'object' && message) || undefined,
      after: noteContext,
    });
  }
}

export function koaRoute({ message, method }: Arrived): Route | undefined {
  const { _matchedRoute: path, matched } = WithContext.find(message) ?? {};
  if (!path) return undefined;
  // While a router's middleware runs, the matched route is that middleware's own pattern.
  const layers = matched?.filter(({ methods }) => methods.includes(method)) ?? [];
  const layer = layers.find((candidate) => candidate.path === path) ?? layers.at(0);
  return { template: String(layer?.path ?? path), handler: layer?.stack.at(-1) };
}
