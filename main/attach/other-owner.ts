/** Under sudo on macOS, what Weft makes for a target has to be that of the user who called sudo. */
import { lchownSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** On macOS, root's own temporary folder is closed to other users. */
export const SHARED_TEMPORARY = '/tmp';

/** Undefined where a target's user is Weft's own. */
export function foreignOwner(uid: number | undefined): number | undefined {
  return uid === process.geteuid?.() ? undefined : uid;
}

/** The folder goes last, so that nobody else can change it meanwhile. */
export function giveTo(owner: number | undefined, folder: string): void {
  if (owner === undefined) return;
  for (const name of [...readdirSync(folder), '']) lchownSync(join(folder, name), owner, -1);
}
