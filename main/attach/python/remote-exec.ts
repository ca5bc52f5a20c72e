/** Python 3.14's own way in. It has the main thread run a script when it next runs bytecode. */
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { RECORD_INSTEAD, refused } from '../refusals';
import { readLink, readWords } from '../system/proc';
import { isAtLeast } from '../system/runtime';
import { isNeighbour, type Target } from '../system/target';

const CALL = 'import sys; sys.remote_exec(int(sys.argv[1]), sys.argv[2])';
const DISABLED = 'not enabled in the remote process';
const PATIENCE_MS = 5000;

function isSwitchedOff({ folder, commandLine }: Target): boolean {
  return (
    commandLine.some((word) => /^(-X)?disable[-_]remote[-_]debug$/.test(word)) ||
    // Unlike Python's other variables, it counts even when it is empty.
    readWords(`${folder}/environ`).some((word) => word.startsWith('PYTHON_DISABLE_REMOTE_DEBUG='))
  );
}

/** Returns whether the script was handed over. If not, the injector can do it. */
export async function remoteExec(target: Target, script: string): Promise<boolean> {
  const { pid, folder, runtime } = target;
  if (!runtime?.version || !isAtLeast(runtime, '3.14')) return false;
  const switchedOff = refused(pid, {
    cause: 'remote debugging is switched off in it',
    cure: `start it without PYTHON_DISABLE_REMOTE_DEBUG and -X disable-remote-debug, or ${RECORD_INSTEAD}`,
  });
  if (isSwitchedOff(target)) throw switchedOff;

  // Only the same version can make the call, so the target's own program does. That is no program
  // to run for another user or a container, nor if it merely embeds Python.
  const program = readLink(`${folder}/exe`) ?? '';
  if (!isNeighbour(target) || !/^python[\d.]*t?$/.test(basename(program))) return false;

  // The main thread may get to the script hours later, and prints an error if it is gone by then.
  // So it is not in the session folder, and removes itself.
  const home = mkdtempSync(join(tmpdir(), 'weft-script-'));
  const path = join(home, 'enter.py');
  const [file, parent] = [path, home].map((each) => JSON.stringify(each));
  writeFileSync(path, `${script}\nremove_script(${file}, ${parent})\n`, { mode: 0o600 });
  try {
    await promisify(execFile)(program, ['-I', '-S', '-c', CALL, String(pid), path], {
      timeout: PATIENCE_MS,
    });
    return true;
  } catch (error) {
    rmSync(home, { recursive: true, force: true });
    if (String((error as { stderr?: string }).stderr).includes(DISABLED)) throw switchedOff;
    return false;
  }
}
