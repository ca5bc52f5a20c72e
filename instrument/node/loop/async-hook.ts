import { createHook, type HookCallbacks } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';

const HAS_OPTION = Number.parseInt(process.versions.node) >= 26;

/**
 * Enables an async hook for everything but promises. Node would tag each promise with ids, which is
 * slow and shows in `console.log`. Where the program has hooks of its own, that happens anyway.
 * Returns what disables it.
 */
export function enableAsyncHook(callbacks: HookCallbacks): () => void {
  const hook = createHook({ ...callbacks, trackPromises: false } as HookCallbacks);
  const hasPromiseIds = Object.getOwnPropertySymbols(Promise.resolve()).length > 0;
  const original = promiseHooks.createHook;
  // Before Node had that option, the same takes keeping it from setting its promise hooks.
  if (!hasPromiseIds && !HAS_OPTION) promiseHooks.createHook = () => () => {};
  try {
    hook.enable();
  } finally {
    promiseHooks.createHook = original;
  }
  return () => void hook.disable();
}
