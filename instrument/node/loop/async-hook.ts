import { createHook, type HookCallbacks } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';
import { atStop } from '../lifetime';

/**
 * Enables an async hook for everything but promises. Node would tag each promise with ids, which is
 * slow and shows in `console.log`. Where the program has hooks of its own, that happens anyway.
 * Returns what disables it before the agent stops.
 */
export function enableAsyncHook(callbacks: HookCallbacks): () => void {
  const hook = createHook(callbacks);
  const hasPromiseIds = Object.getOwnPropertySymbols(Promise.resolve()).length > 0;
  const original = promiseHooks.createHook;
  if (!hasPromiseIds) promiseHooks.createHook = () => () => {};
  try {
    hook.enable();
  } finally {
    promiseHooks.createHook = original;
  }
  const disable = (): void => void hook.disable();
  atStop(disable);
  return disable;
}
