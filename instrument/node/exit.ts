import { atStop } from './lifetime';

/**
 * Calls back when the thread is about to exit. An 'exit' listener could be counted and removed by
 * the program, and a wrapper would show in its stack traces; a getter of `emit` is neither.
 */
export function beforeExit(callback: () => void): void {
  const own = Object.getOwnPropertyDescriptor(process, 'emit');
  let emit: unknown = own?.value;
  const get = (): unknown => {
    if ((process as { _exiting?: boolean })._exiting) callback();
    return emit ?? own?.get?.call(process) ?? Object.getPrototypeOf(process).emit;
  };
  const set = (replacement: unknown): void => void (emit = replacement);
  Object.defineProperty(process, 'emit', { get, set, configurable: true, enumerable: false });

  atStop(() => {
    if (Object.getOwnPropertyDescriptor(process, 'emit')?.get !== get) return;
    Reflect.deleteProperty(process, 'emit');
    if (own) Object.defineProperty(process, 'emit', own);
    if (emit) Object.assign(process, { emit });
  });
}
