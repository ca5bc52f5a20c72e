import {
  closeSync,
  constants,
  fchownSync,
  fstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmdirSync,
  type Stats,
  unlinkSync,
  writeFileSync,
} from 'node:fs';

const { O_DIRECTORY, O_NOFOLLOW, O_RDONLY } = constants;
const DEEPEST = 8;

export interface Owner {
  readonly uid: number;
  readonly gid: number;
}

function giveTo(descriptor: number, { uid, gid }: Owner): void {
  if (fstatSync(descriptor).uid !== uid) fchownSync(descriptor, uid, gid);
}

/**
 * A folder held by its descriptor, in a place that someone else controls. Weft may be root, so no
 * link is followed and no path is looked up twice: neither can be made to lead elsewhere. It also
 * stays within reach after the container that it is in has gone.
 */
export class PinnedFolder {
  private constructor(private readonly descriptor: number) {}

  /** Opens `path` as the process with the root folder `root` sees it. */
  static open(root: string, path: string): PinnedFolder {
    let folder = new PinnedFolder(openSync(root, O_RDONLY | O_DIRECTORY));
    for (const name of path.split('/').filter(Boolean)) {
      const parent = folder;
      try {
        folder = parent.open(name);
      } finally {
        parent.close();
      }
    }
    return folder;
  }

  /** A path to it that holds in this process until `close`. */
  get path(): string {
    return `/proc/self/fd/${this.descriptor}`;
  }

  get stats(): Stats {
    return fstatSync(this.descriptor);
  }

  open(name: string): PinnedFolder {
    return new PinnedFolder(openSync(`${this.path}/${name}`, O_RDONLY | O_DIRECTORY | O_NOFOLLOW));
  }

  /** Makes a folder that only `owner` can enter, or opens the one that is there if it is such. */
  makeFolder(name: string, owner: Owner): PinnedFolder {
    let isNew = true;
    try {
      mkdirSync(`${this.path}/${name}`, 0o700);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      isNew = false;
    }
    const folder = this.open(name);
    try {
      const { uid, mode } = folder.stats;
      const isOurs = isNew && uid === process.geteuid?.() && readdirSync(folder.path).length === 0;
      if (mode & 0o077 || (!isOurs && uid !== owner.uid)) throw new Error(`${name} is not private`);
      giveTo(folder.descriptor, owner);
      return folder;
    } catch (error) {
      folder.close();
      if (isNew) this.remove(name, 0);
      throw error;
    }
  }

  /** Whoever has the file of that name open or mapped keeps it as it was. */
  writeFile(name: string, content: string | Uint8Array, owner: Owner): void {
    const partial = `${this.path}/${name}.${process.pid}`;
    const descriptor = openSync(partial, 'wx', 0o600);
    try {
      writeFileSync(descriptor, content);
      giveTo(descriptor, owner);
    } finally {
      closeSync(descriptor);
    }
    renameSync(partial, `${this.path}/${name}`);
  }

  /** Removes a file or a folder, as far as it can. */
  remove(name: string, depth = DEEPEST): void {
    try {
      return unlinkSync(`${this.path}/${name}`);
    } catch {
      // It is a folder, or is gone.
    }
    let folder: PinnedFolder | undefined;
    try {
      folder = this.open(name);
      for (const each of depth > 0 ? readdirSync(folder.path) : []) folder.remove(each, depth - 1);
      rmdirSync(`${this.path}/${name}`);
    } catch {
      // Its owner has removed it, or is adding to it.
    } finally {
      folder?.close();
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
