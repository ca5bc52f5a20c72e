/** Compiling the agent takes as long as the rest of its start, so the result is kept. */
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  type Stats,
  statSync,
  unlinkSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';

// Taken now, before the agent observes them.
const later = {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  renameSync,
  statSync,
  unlinkSync,
  writeSync,
};

const isOwn = ({ uid }: Stats): boolean => uid === (process.geteuid?.() ?? uid);

/**
 * V8 trusts what it is given, and damaged code could crash the program. So a file has it twice:
 * comparing is native, whereas a checksum would run in the interpreter.
 */
function contentsOf(stamp: string, code: Buffer): Buffer {
  return Buffer.concat([code, code, Buffer.from(stamp)]);
}

/** It is code, so it counts only if it is this user's own. */
function readCache(path: string, stamp: string): Buffer | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const bytes = readFileSync(file);
    const code = bytes.subarray(0, (bytes.length - Buffer.byteLength(stamp)) >> 1);
    return isOwn(fstatSync(file)) && bytes.equals(contentsOf(stamp, code)) ? code : undefined;
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

function writeCache(path: string, stamp: string, script: Script): void {
  try {
    let existing = dirname(path);
    while (!later.existsSync(existing) && existing !== dirname(existing))
      existing = dirname(existing);
    // Under sudo the folder may be another user's, who could not remove what root leaves in it.
    if (!isOwn(later.statSync(existing))) return;
    later.mkdirSync(dirname(path), { recursive: true });
    const bytes = contentsOf(stamp, script.createCachedData());
    const partial = `${path}.${process.pid}-${process.hrtime.bigint()}`;
    const file = later.openSync(partial, 'wx', 0o600);
    const isWhole = later.writeSync(file, bytes) === bytes.length;
    later.closeSync(file);
    if (isWhole) later.renameSync(partial, path);
    else later.unlinkSync(partial);
  } catch {
    // The next start compiles it again.
  }
}

/** Runs a CommonJS file, and then `start`, so that what that compiles is kept too. */
export function loadCompiled<Exports>(
  file: string,
  cacheFolder: string | undefined,
  start: (exports: Exports) => void,
): void {
  const { size, mtimeMs, ctimeMs } = statSync(file);
  const stamp = `${file} ${size} ${mtimeMs} ${ctimeMs}`;
  const path = cacheFolder && join(cacheFolder, `node-agent-${cachedDataVersionTag()}`);
  const cachedData = path ? readCache(path, stamp) : undefined;
  const source = `(function (module, exports, require, __filename, __dirname) {${readFileSync(file, 'utf8')}\n})`;
  const script = new Script(source, { filename: file, cachedData });
  const loaded = { exports: {} as Exports };
  script.runInThisContext()(loaded, loaded.exports, require, file, dirname(file));
  start(loaded.exports);
  if (path && (!cachedData || script.cachedDataRejected)) writeCache(path, stamp, script);
}
