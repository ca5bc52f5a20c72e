import { atStop, guarded } from '../lifetime';

const listeners: (() => void)[] = [];

/**
 * Calls back when Node is about to report an uncaught exception, which it does through a property
 * of `process`. A listener could be counted, and a wrapper would show in stack traces.
 */
export function onUncaught(callback: () => void): void {
  if (listeners.push(callback) > 1) return;
  const key = '_fatalException';
  const original = Object.getOwnPropertyDescriptor(process, key);
  if (!original?.configurable || !original.writable) return;
  let { value } = original;
  const notice = guarded(() => listeners.forEach((listener) => listener()));
  Object.defineProperty(process, key, {
    configurable: true,
    enumerable: original.enumerable,
    get: () => (notice(), value),
    set(replacement: unknown) {
      // Test runners give their sandboxes copies of `process`.
      if (this === process) value = replacement;
      else Object.defineProperty(this, key, { ...original, value: replacement });
    },
  });
  atStop(() => Object.defineProperty(process, key, { ...original, value }));
}
