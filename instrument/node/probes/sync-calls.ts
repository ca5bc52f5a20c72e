/** Synchronous calls of fs, child_process, crypto, zlib and JSON, as slices of the thread. */
import { EventKind } from '../../../core/format/events';
import { PeerKind } from '../../../core/format/vocabulary';
import { whenLoaded } from '../builtins';
import { Budget, captureSite, currentSite } from '../code/capture';
import { type Site, stackId } from '../code/sites';
import { following } from '../following';
import { withCallee } from '../loop/user-awaits';
import { programAt, programInCommand } from '../peers/children';
import { Word } from '../ring/pulse';
import {
  clock,
  type Nanoseconds,
  NO_TIME,
  now,
  NS_PER_MS,
  pulse,
  text,
  write,
  writeValue,
} from '../ring/stream';
import { type Observer, wrap } from '../wrap';

/** A call that was not written as it began is written afterwards, if it took this long. */
const LONG = NS_PER_MS;
/** Spans count from 2. Calls do not nest, so one id serves them all. */
const SLICE_ID = 1;
/** Text shorter than this is parsed or printed well within `LONG`. */
const SHORT_JSON = 20_000;
const CRYPTO_CALLS = [
  'hash',
  'sign',
  'verify',
  'diffieHellman',
  'privateDecrypt',
  'privateEncrypt',
];

/** A call may have two stand-ins, of up to two frames each, under the probe's own. */
const FRAMES_TO_CALLER = 6;

const budget = new Budget(5000, 500);
let isWritten = false;

function begin(time: Nanoseconds, name: string, isIo: boolean, site: Site | undefined): void {
  const stack = stackId(site && withCallee(site));
  write(time, EventKind.SliceBegin, pulse[Word.Thread], stack, text(name), SLICE_ID);
  if (isIo) write(time, EventKind.Io, pulse[Word.Thread], stack, text(name));
}

function writeChild(name: string, command: unknown): void {
  const program = name.endsWith('.execSync') ? programInCommand(command) : programAt(command);
  writeValue(
    now(),
    EventKind.Peer | (PeerKind.Child << 8),
    pulse[Word.Thread],
    text(program),
    0,
    NO_TIME,
  );
}

/** Loading modules takes thousands of short calls, which would hide the program's own. */
function isCalledByLoader(): boolean {
  const caller = captureSite(FRAMES_TO_CALLER, isCalledByLoader, false);
  return caller?.place.script.startsWith('node:internal/modules/') === true;
}

/** `isEager` calls are written before they return, in case they never do. */
function observer(
  name: string,
  isIo: boolean,
  isEager: boolean,
): Observer<unknown, unknown[], number> {
  const hasChild = isIo && name.startsWith('child_process');
  return {
    isConstant: true,
    before(_self, args) {
      if (pulse[Word.InCall]) return undefined;
      pulse[Word.InCall] = 1;
      const isWanted = isEager && following.isOn && budget.take() && !isCalledByLoader();
      const site = isWanted ? currentSite() : undefined;
      isWritten = site !== undefined;
      if (isWritten) begin(now(), name, isIo, site);
      if (isWritten && hasChild) writeChild(name, args[0]);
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

/** Writes a call of `name` if it turns out to be long. */
export function longCalls(name: string): Observer<unknown, unknown[], number> {
  return observer(name, false, false);
}

/**
 * V8 cannot be interrupted in these, so a sample would land on whatever runs next. The probe's own
 * code comes first, while the caller is still on the stack.
 */
function probeBuiltins(): void {
  const parsing = longCalls('JSON.parse');
  wrap(JSON, 'parse', {
    isConstant: true,
    before: (self, args: unknown[]) =>
      typeof args[0] === 'string' && args[0].length < SHORT_JSON
        ? undefined
        : parsing.before(self, args),
    after: parsing.after,
  });
  const printing = longCalls('JSON.stringify');
  wrap(JSON, 'stringify', {
    ...printing,
    after(start, text, self, args) {
      if (typeof text === 'string' && text.length < SHORT_JSON) pulse[Word.InCall] = 0;
      else printing.after?.(start, text, self, args);
    },
  });
  wrap(globalThis, 'structuredClone', longCalls('structuredClone'));
}

export function probeSyncCalls(): void {
  for (const name of ['fs', 'child_process', 'crypto', 'zlib'] as const) {
    whenLoaded(name, (module) => {
      const isIo = name === 'fs' || name === 'child_process';
      for (const key of Object.keys(module).filter((each) => each.endsWith('Sync'))) {
        wrap(module, key, observer(`${name}.${key}`, isIo, true));
      }
    });
  }
  whenLoaded('crypto', (crypto) => {
    for (const key of CRYPTO_CALLS) wrap(crypto, key, longCalls(`crypto.${key}`));
    for (const name of ['Hash', 'Hmac', 'Cipheriv', 'Decipheriv']) {
      const { prototype } = Reflect.get(crypto, name);
      wrap(prototype, 'update', longCalls(`crypto.${name}.update`));
    }
  });
  probeBuiltins();
}
