import { closeSync, existsSync } from 'node:fs';
import { join, sep } from 'node:path';
import { Feature } from '../../../core/format/vocabulary';
import { warn } from './stream';
import type { RingFile, Transport } from './transport';

/** instrument/native/node. Each function concerns the thread that calls it. */
export interface Addon {
  /** Gives the file its blocks without writing them. Returns 0 if the system cannot. */
  reserve(file: number, bytes: number): number;
  /** Maps the ring, followed by the pulse. Frames in `folder` are left out of samples. */
  open(file: number, bytes: number, pulseAt: number, folder: string): ArrayBuffer | undefined;
  /** Starts the watchdog. Returns 0 if this V8 lacks what that takes. */
  watch(): number;
  watchLoop(isOn: boolean): void;
  repeat(callback: () => void, milliseconds: number): number;
  close(): void;
  addressOf(array: ArrayBufferView): number;
  /** Returns the function's script, and puts its line and column in `position`. */
  locate(callback: object, position: Int32Array): unknown;
  queueMicrotask(callback: () => void): boolean;
  unfinishedAt(): number;
  findInterpreter(): number;
  recogniseStack(): number;
  silenceOf(descriptor: number): number;
  activeRequests(): number;
  writeCoreWait(): void;
  cpuTime(): number;
  threadId(): number;
}

/** `locate` reads a field of one of V8's classes, whose layout no symbol vouches for. */
const LAST_KNOWN_V8 = 14;
const IS_KNOWN_V8 = Number.parseInt(process.versions.v8) <= LAST_KNOWN_V8;

/** Returns the addon, or else words that complete "It is not in use, because". */
export function loadAddon(): Addon | string {
  if (process.env.WEFT_NODE_ADDON === '0') return 'WEFT_NODE_ADDON is 0';
  // As in main/native-parts.ts.
  const system = `${process.platform}-${process.arch}`;
  const path = join(__dirname, `${system}.node`);
  if (!existsSync(path)) return `this copy of Weft has none for ${system}`;
  const addon = { exports: {} };
  try {
    process.dlopen(addon, path);
  } catch (error) {
    return `it could not be loaded (${(error as Error).message.split('\n')[0]})`;
  }
  return addon.exports as Addon;
}

/** What the trace says when the portable transport stands in for the addon. */
export function withoutAddon(loaded: Addon | string): string {
  const reason = typeof loaded === 'string' ? loaded : 'it could not map the ring into memory';
  return (
    "CPU times, waits for a core, samples of workers and the names of routes' handlers are not " +
    'recorded, fewer awaits have a line, and a busy loop can make the thread pool look full. ' +
    `The addon of the Node agent is not in use, because ${reason}.`
  );
}

function startWatching(addon: Addon): number {
  if (!IS_KNOWN_V8) {
    warn(
      "Callbacks and handlers may lack their lines, because this Node's V8 is newer than the addon knows.",
    );
  }
  if (addon.watch()) return Feature.Samples | Feature.Gc;
  warn(
    'Long steps were not sampled and collections were not timed, because the addon could not ' +
      "start a thread or did not find V8's functions in this Node.",
  );
  return 0;
}

/** Maps the ring file into memory, so that a record is in the file as soon as it is written. */
export function nativeTransport(
  addon: Addon,
  { descriptor, bytes, pulseOffset }: RingFile,
): Transport | undefined {
  const memory = addon.open(descriptor, bytes, pulseOffset, __dirname + sep);
  if (!memory) return undefined;
  closeSync(descriptor);
  return {
    memory,
    pulseOffset,
    isNative: true,
    threadId: addon.threadId(),
    watch: () => startWatching(addon),
    watchLoop: addon.watchLoop,
    repeat: (callback, milliseconds) => addon.repeat(callback, milliseconds) !== 0,
    addressOf: addon.addressOf,
    locate: IS_KNOWN_V8 ? addon.locate : undefined,
    queueMicrotask: addon.queueMicrotask,
    unfinishedAt: addon.unfinishedAt,
    findInterpreter: () => addon.findInterpreter() !== 0,
    recogniseStack: addon.recogniseStack,
    silenceOf: addon.silenceOf,
    activeRequests: addon.activeRequests,
    writeCoreWait: addon.writeCoreWait,
    cpuTime: addon.cpuTime,
    close: addon.close,
  };
}
