/**
 * Synchronous calls into addons, such as a query of better-sqlite3 or `bcrypt.hashSync`. V8 cannot
 * be interrupted in native code, so without a probe their time would go to whatever runs next.
 */
import { basename } from 'node:path';
import { types } from 'node:util';
import { THREW, wrap } from '../wrap';
import { longCalls } from './sync-calls';

const { toString } = Function.prototype;

/** Getters are left alone, since reading one could do anything. */
function nativeFunctionsOf(owner: object): [key: string, native: { prototype?: object }][] {
  return Object.entries(Object.getOwnPropertyDescriptors(owner))
    .filter(([key, { value }]) => key !== 'constructor' && typeof value === 'function')
    .filter(
      ([, { value }]) => !types.isProxy(value) && toString.call(value).endsWith('[native code] }'),
    )
    .map(([key, { value }]) => [key, value]);
}

/** A class stays itself, because instances are compared with it. Only its methods are observed. */
function probeAddon(file: string, exported: unknown): void {
  if (Object(exported) !== exported || types.isProxy(exported)) return;
  const addon = basename(file, '.node');
  for (const [key, { prototype }] of nativeFunctionsOf(exported as object)) {
    const isClass = /^[A-Z]/.test(key) || Reflect.ownKeys(prototype ?? {}).length > 1;
    if (!isClass) wrap(exported as object, key, longCalls(`${addon}.${key}`));
    for (const [method] of isClass && prototype ? nativeFunctionsOf(prototype) : []) {
      wrap(prototype as object, method, longCalls(`${key}.${method}`));
    }
  }
}

export function probeAddons(): void {
  for (const [file, loaded] of Object.entries(require.cache)) {
    if (file.endsWith('.node')) probeAddon(file, loaded?.exports);
  }
  wrap(process, 'dlopen', {
    isConstant: true,
    before: (_self, [loading]: [{ exports?: unknown }, string]) => loading,
    after(loading, result, _self, [, file]) {
      if (result !== THREW) probeAddon(file, loading.exports);
    },
  });
}
