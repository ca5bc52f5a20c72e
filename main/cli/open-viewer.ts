import { resolve } from 'node:path';
import { messageOf } from '../../core/user-error';
import { findElectron } from '../desktop/electron-binary';
import { runDesktop } from '../desktop/run-desktop';
import { createHost } from '../host/create-host';
import { readableSize } from '../host/host-file';
import { serveViewer } from '../server/server';
import { startBrowser } from '../server/start-browser';
import { say } from './say';

export interface ViewerOptions {
  /** Use a browser rather than the desktop app. A `port` implies it. */
  readonly browser?: boolean;
  readonly port?: number;
}

/**
 * Shows traces in the best way that this machine has: a window, a browser, or an address to open
 * from elsewhere. Resolves when the window is closed, or on Ctrl+C.
 */
export async function openViewer(
  files: readonly string[],
  options: ViewerOptions = {},
): Promise<void> {
  for (const file of files) await readableSize(file);
  const paths = files.map((file) => resolve(file));
  if (hasDisplay() && !options.browser && options.port === undefined) {
    try {
      const electron = await findElectron(() => say('downloading Electron, this once'));
      return await runDesktop(electron, paths);
    } catch (error) {
      say(`${messageOf(error)}; using the browser instead`);
    }
  }
  await runInBrowser(paths, options);
}

function hasDisplay(): boolean {
  const { DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION } = process.env;
  if (process.platform === 'darwin' || process.platform === 'win32') return !SSH_CONNECTION;
  return Boolean(DISPLAY || WAYLAND_DISPLAY);
}

async function runInBrowser(paths: readonly string[], options: ViewerOptions): Promise<void> {
  const server = await serveViewer(createHost(paths), options.port);
  const interrupted = new Promise((done) => process.once('SIGINT', done).once('SIGTERM', done));
  say(`the viewer is at ${server.url} (Ctrl+C ends it)`);
  if (hasDisplay()) {
    startBrowser(server.singleUseUrl, () => say('found no browser; open that address in one'));
  } else if (process.env.SSH_CONNECTION) {
    const { port } = new URL(server.url);
    say(`to reach it from your own machine: ssh -L ${port}:127.0.0.1:${port} THIS-HOST`);
  }
  await interrupted;
  server.close();
}
