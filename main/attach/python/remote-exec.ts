/** Python 3.14's own way in. It has the main thread run a script when it next runs bytecode. */
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { foreignOwner, giveTo, SHARED_TEMPORARY } from '../other-owner';
import { RECORD_INSTEAD, type Refusal, refused } from '../refusals';
import { readLink, readWords } from '../system/proc';
import { isAtLeast } from '../system/runtime';
import { isNeighbour, type Target } from '../system/target';

const CALL = 'import sys; sys.remote_exec(int(sys.argv[1]), sys.argv[2])';
const DISABLED = 'not enabled in the remote process';
const PATIENCE_MS = 5000;

/** An argument or a variable. Unlike Python's other variables, this one counts even when it is empty. */
export const SWITCHED_OFF_BY = /^((-X)?disable[-_]remote[-_]debug$|PYTHON_DISABLE_REMOTE_DEBUG=)/;
export const SWITCHED_OFF: Refusal = {
  cause: 'remote debugging is switched off in it',
  cure: `start it without PYTHON_DISABLE_REMOTE_DEBUG and -X disable-remote-debug, or ${RECORD_INSTEAD}`,
};

interface Receiver {
  readonly pid: number;
  /** Only the same version can make the call, so the target's own program does. */
  readonly program: string;
  readonly uid?: number;
}

/** Returns why the script could not be handed over, if it could not. */
export async function handOver(
  { pid, program, uid }: Receiver,
  script: string,
): Promise<string | undefined> {
  const owner = foreignOwner(uid);
  // The main thread may get to the script hours later, and prints an error if it is gone by then.
  // So it is not in the session folder, and removes itself.
  const home = mkdtempSync(join(owner === undefined ? tmpdir() : SHARED_TEMPORARY, 'weft-script-'));
  const path = join(home, 'enter.py');
  const [file, parent] = [path, home].map((each) => JSON.stringify(each));
  writeFileSync(path, `${script}\nremove_script(${file}, ${parent})\n`, { mode: 0o600 });
  giveTo(owner, home);
  try {
    await promisify(execFile)(program, ['-I', '-S', '-c', CALL, String(pid), path], {
      timeout: PATIENCE_MS,
      windowsHide: true,
    });
    return undefined;
  } catch (error) {
    rmSync(home, { recursive: true, force: true });
    const said = (error as { stderr?: string }).stderr?.trim() ?? '';
    if (said.includes(DISABLED)) throw refused(pid, SWITCHED_OFF);
    return said.split(/\r?\n/).at(-1) || 'it gave no reason';
  }
}

/** Returns whether the script was handed over. If not, the injector can do it. */
export async function remoteExec(target: Target, script: string): Promise<boolean> {
  const { pid, folder, runtime, commandLine } = target;
  if (!runtime?.version || !isAtLeast(runtime, '3.14')) return false;
  const words = [...commandLine, ...readWords(`${folder}/environ`)];
  if (words.some((word) => SWITCHED_OFF_BY.test(word))) throw refused(pid, SWITCHED_OFF);
  // The target's program is none to run for another user or a container, nor if it merely embeds Python.
  const program = readLink(`${folder}/exe`) ?? '';
  if (!isNeighbour(target) || !/^python[\d.]*t?$/.test(basename(program))) return false;
  return (await handOver({ pid, program }, script)) === undefined;
}
