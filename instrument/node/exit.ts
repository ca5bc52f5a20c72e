import { atStop } from './lifetime';

/**
 * Calls back when the thread exits before its loop is empty. The program could count and remove an
 * 'exit' listener, so where the addon sees to an ordinary end, Node's own flag is watched instead.
 */
export function beforeExit(hasAddon: boolean, callback: () => void): void {
  const original = Object.getOwnPropertyDescriptor(process, '_exiting');
  if (!hasAddon || !original?.set || !original.configurable) {
    process.on('exit', callback);
    return atStop(() => process.off('exit', callback));
  }
  Object.defineProperty(process, '_exiting', {
    ...original,
    set(isExiting: boolean) {
      // Test runners give their sandboxes copies of `process`.
      if (isExiting && this === process) callback();
      original.set?.call(this, isExiting);
    },
  });
  atStop(() => Object.defineProperty(process, '_exiting', original));
}
