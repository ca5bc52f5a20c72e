/** Runs the desktop app for the command line. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { UserError } from '../../core/user-error';
import { ENDING_SIGNALS } from '../host/ending';
import type { Opening } from '../host/window-host';
import { installedPath } from '../install-paths';
import { COMPARE, FROM_TERMINAL, HELD_NODE_OPTIONS, SAY, WINDOW_SHOWN } from './handshake';

/**
 * Resolves when the user has closed the app's last window. Rejects, with the cause, if the app ends
 * in any other way.
 */
export async function runDesktop(
  electron: string,
  { paths, compare }: Opening,
  say: (line: string) => void,
): Promise<void> {
  const args = compare ? [COMPARE, ...paths] : paths;
  // Chromium refuses to sandbox root. For everyone else the sandbox is never given up.
  const switches = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const env = {
    ...process.env,
    // The terminals of editors built on Electron set this, and it would make the binary plain Node.
    ELECTRON_RUN_AS_NODE: undefined,
    NODE_OPTIONS: undefined,
    [HELD_NODE_OPTIONS]: process.env.NODE_OPTIONS,
  };
  const app = spawn(
    electron,
    [installedPath('dist', 'desktop.cjs'), ...switches, FROM_TERMINAL, ...args],
    { stdio: ['ignore', 'pipe', 'pipe'], env },
  );
  let shown = false;
  let log = '';
  createInterface(app.stdout).on('line', (line) => {
    shown ||= line === WINDOW_SHOWN;
    if (line.startsWith(SAY)) say(line.slice(SAY.length));
  });
  app.stderr.on('data', (text) => {
    if (!shown) log += text;
    if (process.env.WEFT_DEBUG) process.stderr.write(text);
  });

  let interrupted = false;
  const quit = () => {
    interrupted = true;
    app.kill();
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, quit);
  const [status] = await once(app, 'close').finally(() => {
    for (const signal of ENDING_SIGNALS) process.off(signal, quit);
  });
  if (interrupted || (shown && status === 0)) return;
  throw new UserError(shown ? 'the window crashed' : whyItDidNotStart(log));
}

function whyItDidNotStart(log: string): string {
  const library = /error while loading shared libraries: ([^:]+)/.exec(log)?.[1];
  if (library) return `Electron needs ${library}, which is not installed`;
  if (/sandbox|namespace/i.test(log)) return "Chromium's sandbox cannot start for this user";
  if (/X server|\$DISPLAY|wayland/i.test(log)) return 'Electron cannot reach the display';
  return 'Electron did not start (WEFT_DEBUG=1 shows why)';
}
