import {
  lstatSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { OPTIONS_FILE, type SessionOptions } from '../../core/format/ring';
import { UserError } from '../../core/user-error';
import { systemReason } from '../file-error';
import { isAlive } from './is-alive';

export interface SessionFolder {
  readonly path: string;
  remove(): void;
}

const SHARED_MEMORY = '/dev/shm';
const ROOM_FOR_MANY_RINGS = 1 << 30;
const FOLDER_NAME = /^weft-session-(\d+)-\w+$/;
const ABANDONED_AFTER_MS = 60 * 60_000;

/** In memory where there is room: a mapping of a file on disk stalls its writer during write-back. */
function defaultParent(): string {
  try {
    const { bavail, bsize } = statfsSync(SHARED_MEMORY);
    const writable = statSync(SHARED_MEMORY).mode & 0o002;
    return writable && bavail * bsize > ROOM_FOR_MANY_RINGS ? SHARED_MEMORY : tmpdir();
  } catch {
    return tmpdir();
  }
}

function removeIfAbandoned(path: string): void {
  // Anyone may put a link there, so none is followed.
  const stats = lstatSync(path);
  const isOwn = stats.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid);
  if (isOwn && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) {
    rmSync(path, { recursive: true, force: true });
  }
}

/** Removes what a killed recorder of the same user left behind. No failure here stops a recording. */
function sweep(parent: string): void {
  const attempt = (tidy: () => void): void => {
    try {
      tidy();
    } catch {
      // The folder is shared: it may be unlistable, and what is in it may be anything.
    }
  };
  attempt(() => {
    for (const name of readdirSync(parent)) {
      const pid = FOLDER_NAME.exec(name)?.[1];
      if (pid && !isAlive(Number(pid))) attempt(() => removeIfAbandoned(join(parent, name)));
    }
  });
}

/** It never throws, since the trace has yet to be saved. */
function removeFolder(path: string): void {
  // An agent that is just starting may be adding a ring. Renaming the folder first stops that.
  const hidden = `${path}_removed`;
  try {
    renameSync(path, hidden);
  } catch {
    // It is gone, or Windows keeps a folder with open files from being renamed.
  }
  for (const each of [hidden, path, hidden]) {
    try {
      rmSync(each, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // A ring that was half-way in goes at the second try, and anything else at a later sweep.
    }
  }
}

/** Makes an empty folder that only its owner can enter, and that is swept away if Weft is killed. */
export function makePrivateFolder(parent = defaultParent()): SessionFolder {
  const path = mkdtempSync(join(parent, `weft-session-${process.pid}-`));
  return { path, remove: () => removeFolder(path) };
}

/** The folders of all of this user's recorders. */
export function ownFolders(): string[] {
  const isOwn = (path: string): boolean => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return Boolean(stats?.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid));
  };
  return [...new Set([SHARED_MEMORY, tmpdir()])].flatMap((parent) => {
    try {
      const names = readdirSync(parent).filter((name) => FOLDER_NAME.test(name));
      return names.map((name) => join(parent, name)).filter(isOwn);
    } catch {
      // This system has no such folder.
      return [];
    }
  });
}

/** Makes the folder, private to its owner, in which agents find their options and put their rings. */
export function makeSessionFolder(
  options: SessionOptions,
  parent = defaultParent(),
): SessionFolder {
  try {
    const folder = makePrivateFolder(parent);
    writeFileSync(join(folder.path, OPTIONS_FILE), JSON.stringify(options), { mode: 0o600 });
    sweep(parent);
    return folder;
  } catch (error) {
    throw new UserError(
      `cannot make a working folder in ${parent}: ${systemReason(error)}; set TMPDIR to a folder with room`,
    );
  }
}

/** Removes a file of a session folder, unless the folder's owner has put something else there. */
export function removeSessionFile(path: string): void {
  try {
    unlinkSync(path);
  } catch {
    // Gone already, or no longer ours to remove.
  }
}
