/** Synchronous calls of fs, child_process, crypto and zlib, as slices of the thread. */
import childProcess from 'node:child_process';
import crypto from 'node:crypto';
import fs from 'node:fs';
import zlib from 'node:zlib';
import { EventKind } from '../../../core/format/events';
import { Budget, currentSite } from '../code/capture';
import { type Site, stackId } from '../code/sites';
import { Word } from '../ring/pulse';
import { clock, type Nanoseconds, now, NS_PER_MS, pulse, text, write } from '../ring/stream';
import { type Observer, wrap } from '../wrap';

/** A call that was not written as it began is written afterwards, if it took this long. */
const LONG = NS_PER_MS;
/** Spans count from 2. Calls do not nest, so one id serves them all. */
const SLICE_ID = 1;
const CRYPTO_CALLS = [
  'hash',
  'sign',
  'verify',
  'diffieHellman',
  'privateDecrypt',
  'privateEncrypt',
];

const budget = new Budget(5000, 500);
let isWritten = false;

function begin(time: Nanoseconds, name: string, isIo: boolean, site: Site | undefined): void {
  const stack = stackId(site);
  write(time, EventKind.SliceBegin, pulse[Word.Thread], stack, text(name), SLICE_ID);
  if (isIo) write(time, EventKind.Io, pulse[Word.Thread], stack, text(name));
}

/** `isEager` calls are written before they return, in case they never do. */
function observer(name: string, isIo: boolean, isEager: boolean): Observer<unknown, [], number> {
  return {
    before() {
      if (pulse[Word.InCall]) return undefined;
      pulse[Word.InCall] = 1;
      const site = isEager && budget.take() ? currentSite() : undefined;
      // Loading modules takes thousands of short calls, which would hide the program's own.
      isWritten = site !== undefined && !site.place.script.startsWith('node:internal/modules/');
      if (isWritten) begin(now(), name, isIo, site);
      return clock();
    },
    after(start) {
      const time = now();
      if (isWritten || time - start >= LONG) {
        if (!isWritten) begin(start, name, isIo, currentSite());
        if (isIo) write(time, EventKind.Resume, pulse[Word.Thread]);
        write(time, EventKind.SliceEnd, SLICE_ID);
      }
      pulse[Word.InCall] = 0;
    },
  };
}

/** Without `isFull`, only long calls are written, and only as slices. */
export function probeSyncCalls(isFull = true): void {
  const modules = { fs, child_process: childProcess, crypto, zlib };
  for (const [name, module] of Object.entries(modules)) {
    const isIo = isFull && (module === fs || module === childProcess);
    for (const key of Object.keys(module).filter((key) => key.endsWith('Sync'))) {
      wrap(module, key, observer(`${name}.${key}`, isIo, isFull));
    }
  }
  for (const key of CRYPTO_CALLS) wrap(crypto, key, observer(`crypto.${key}`, false, false));
  if (!isFull) return;
  for (const name of ['Hash', 'Hmac', 'Cipheriv', 'Decipheriv']) {
    const { prototype } = Reflect.get(crypto, name);
    wrap(prototype, 'update', observer(`crypto.${name}.update`, false, false));
  }
}
