import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const MARKED_PATH = /<weft>\n(.+)\n/;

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
