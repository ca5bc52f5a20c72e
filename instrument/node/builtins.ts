/**
 * Node's own modules, once the program has loaded them. Loading all that the agent observes would
 * take a fifth as long as Node's start, and most short programs need few of them.
 */
import type childProcess from 'node:child_process';
import type crypto from 'node:crypto';
import type dgram from 'node:dgram';
import type dns from 'node:dns';
import type fs from 'node:fs';
import type http from 'node:http';
import type http2 from 'node:http2';
import type https from 'node:https';
import type net from 'node:net';
import type workerThreads from 'node:worker_threads';
import type zlib from 'node:zlib';
import { atStop, guarded } from './lifetime';

interface Builtins {
  child_process: typeof childProcess;
  crypto: typeof crypto;
  dgram: typeof dgram;
  dns: typeof dns;
  fs: typeof fs;
  'fs/promises': typeof fs.promises;
  http: typeof http;
  http2: typeof http2;
  https: typeof https;
  net: typeof net;
  worker_threads: typeof workerThreads;
  zlib: typeof zlib;
}

type BuiltinName = keyof Builtins;

/** Node appends each of its modules to this list as soon as it has run, before anyone gets it. */
const { moduleLoadList, getBuiltinModule = require } = process as unknown as {
  moduleLoadList?: string[];
  getBuiltinModule?: (id: string) => unknown;
};
/** The module loader uses `fs/promises` without its public name. */
const entryOf = (name: BuiltinName): string =>
  `NativeModule ${name === 'fs/promises' ? 'internal/' : ''}${name}`;
const waiting = new Map<string, (() => void)[]>();

export function loadedBuiltin<Name extends BuiltinName>(name: Name): Builtins[Name] | undefined {
  if (moduleLoadList?.includes(entryOf(name)) === false) return undefined;
  return getBuiltinModule(`node:${name}`) as Builtins[Name];
}

/** Setting an element that an array does not have yet goes through its prototype. */
function watchList(list: string[]): void {
  const original = Object.getPrototypeOf(list);
  const set = (_target: object, key: string | symbol, value: string, array: object): boolean => {
    const isSet = Reflect.defineProperty(array, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
    for (const action of waiting.get(value)?.splice(0) ?? []) action();
    return isSet;
  };
  Object.setPrototypeOf(list, new Proxy(original, { set }));
  atStop(() => Object.setPrototypeOf(list, original));
}

export function whenLoaded<Name extends BuiltinName>(
  name: Name,
  probe: (exports: Builtins[Name]) => void,
): void {
  const loaded = loadedBuiltin(name);
  if (loaded || !moduleLoadList) return loaded && probe(loaded);
  if (waiting.size === 0) watchList(moduleLoadList);
  const actions = waiting.get(entryOf(name)) ?? [];
  waiting.set(entryOf(name), [...actions, guarded(() => whenLoaded(name, probe))]);
}
