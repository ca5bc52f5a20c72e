/** Puts the session folder and the agent where the target can reach them, and nobody else. */
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statfsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { OPTIONS_FILE, RECORD_BYTES, type SessionOptions } from '../../core/format/ring';
import { makeSessionFolder, type SessionFolder } from '../capture/session-folder';
import { systemReason } from '../file-error';
import { installedPath } from '../install-paths';
import { PinnedFolder } from './pinned-folder';
import { refused } from './refusals';
import { readText } from './system/proc';
import type { RuntimeKind } from './system/runtime';
import { isNeighbour, type Target } from './system/target';

const PLACES = ['/dev/shm', '/tmp', '/var/tmp', '/run', '/dev'];
/** A Node process has a ring for each of its threads. */
const RINGS_TO_ALLOW_FOR = 8;
/** What the target has no use for: the launch's hook, and bytecode that may be another Python's. */
const NOT_COPIED = /^(boot|__pycache__)$/;

export interface SharedFolder extends SessionFolder {
  /** Its path as the target sees it. */
  readonly inside: string;
}

function allowsLibraries({ folder }: Target, place: string): boolean {
  const mounts = readText(`${folder}/mountinfo`)
    .split('\n')
    .map((line) => line.split(' '))
    .filter(([, , , , point]) => point === '/' || `${place}/`.startsWith(`${point}/`))
    .sort((a, b) => a[4].length - b[4].length);
  return !mounts.at(-1)?.[5].includes('noexec');
}

function hasRoom({ folder }: Target, place: string, bytes: number): boolean {
  try {
    const { bavail, bsize } = statfsSync(`${folder}/root${place}`);
    return bavail * bsize >= bytes;
  } catch {
    return false;
  }
}

/** Makes and fills a folder in the first place that allows it, trying those that suit first. */
function share(
  target: Target,
  name: string,
  suits: (place: string) => boolean,
  fill: (folder: PinnedFolder) => void,
): SharedFolder {
  let problem: string | undefined;
  for (const place of new Set([...PLACES.filter(suits), ...PLACES])) {
    let parent: PinnedFolder | undefined;
    let folder: PinnedFolder | undefined;
    const remove = (): void => {
      if (folder) parent?.remove(name);
      folder?.close();
      parent?.close();
      folder = parent = undefined;
    };
    try {
      parent = PinnedFolder.open(`${target.folder}/root`, place);
      folder = parent.makeFolder(name, target);
      fill(folder);
      return { path: folder.path, inside: `${place}/${name}`, remove };
    } catch (error) {
      problem ??= `${place}: ${systemReason(error)}`;
      remove();
    }
  }
  throw refused(target.pid, {
    cause: `Weft can write to no folder that it sees (${problem})`,
    cure: 'give it a writable /tmp or /dev/shm; for a rootless container, run Weft as its owner',
  });
}

export function shareSession(target: Target, options: SessionOptions): SharedFolder {
  if (isNeighbour(target)) {
    const folder = makeSessionFolder(options);
    return { ...folder, inside: folder.path };
  }
  const bytes = options.ringRecords * RECORD_BYTES * RINGS_TO_ALLOW_FOR;
  return share(
    target,
    `weft-session-${process.pid}-${randomBytes(6).toString('hex')}`,
    (place) => hasRoom(target, place, bytes),
    (folder) => folder.writeFile(OPTIONS_FILE, JSON.stringify(options), target),
  );
}

function copyInto(parent: PinnedFolder, source: string, target: Target): void {
  const folder = parent.makeFolder(basename(source), target);
  try {
    for (const entry of readdirSync(source, { withFileTypes: true })) {
      const path = join(source, entry.name);
      if (entry.isFile()) folder.writeFile(entry.name, readFileSync(path), target);
      else if (!NOT_COPIED.test(entry.name)) copyInto(folder, path, target);
    }
  } finally {
    folder.close();
  }
}

/** The agent's own folder, or a copy of it for a target that may be unable to read that. */
export function shareAgent(target: Target, kind: RuntimeKind): SharedFolder {
  const installed = installedPath('dist', kind);
  if (isNeighbour(target)) return { path: installed, inside: installed, remove: () => {} };
  // The same name at every attach, so that the target loads the native part only once. The copy
  // is a level down, as in dist/: the Node agent takes the files beside its folder for Weft's own.
  const { path, inside, remove } = share(
    target,
    `weft-agent-${target.pid}-${target.startTicks}`,
    (place) => allowsLibraries(target, place),
    (folder) => copyInto(folder, installed, target),
  );
  return { path: join(path, kind), inside: join(inside, kind), remove };
}
