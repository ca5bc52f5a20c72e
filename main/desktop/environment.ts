/** The app's environment is that of the commands that it records, so it has to be the user's own. */
import { execFile } from 'node:child_process';
import { delimiter } from 'node:path';
import { promisify } from 'node:util';
import { HELD_NODE_OPTIONS } from './handshake';

const MARKED_PATH = /<weft>\n(.+)\n/;

/** The lists that an AppImage's launcher puts its own folders in. */
const APPIMAGE_LISTS = ['PATH', 'LD_LIBRARY_PATH', 'XDG_DATA_DIRS', 'GSETTINGS_SCHEMA_DIR'];

/** Undoes what `weft open` or an AppImage changed in order to start the app. */
export function restoreEnvironment(env: NodeJS.ProcessEnv): void {
  const { [HELD_NODE_OPTIONS]: nodeOptions, APPIMAGE, APPDIR } = env;
  Reflect.deleteProperty(env, HELD_NODE_OPTIONS);
  if (nodeOptions !== undefined) env.NODE_OPTIONS = nodeOptions;
  if (!APPIMAGE || !APPDIR) return;
  for (const name of APPIMAGE_LISTS) {
    const kept = env[name]?.split(delimiter).filter((path) => !`${path}/`.startsWith(`${APPDIR}/`));
    if (kept?.length) env[name] = kept.join(delimiter);
    else Reflect.deleteProperty(env, name);
  }
}

/**
 * An app started from the desktop lacks the PATH that the user's shell sets up, which is where
 * nvm, pyenv and Homebrew put `node` and `python3`. This asks the shell for it.
 */
export async function adoptLoginPath(): Promise<void> {
  const { SHELL, TERM } = process.env;
  if (!SHELL || (TERM && TERM !== 'dumb' && TERM !== 'linux')) return;
  const asking = promisify(execFile)(SHELL, ['-ilc', 'echo "<weft>"; printenv PATH'], {
    timeout: 3000,
    killSignal: 'SIGKILL',
  });
  asking.child.stdin?.end();
  // If the shell fails or hangs, the PATH that the desktop gave is still the best there is.
  const { stdout } = await asking.catch(() => ({ stdout: '' }));
  process.env.PATH = MARKED_PATH.exec(stdout)?.[1] ?? process.env.PATH;
}
