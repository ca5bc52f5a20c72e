import { resolve } from 'node:path';
import { messageOf, UserError } from '../../core/user-error';
import { hasDisplay } from '../desktop/display';
import { findElectron } from '../desktop/electron-binary';
import { runDesktop } from '../desktop/run-desktop';
import { ENDING_SIGNALS, keptAt } from '../host/ending';
import { readableSize } from '../host/host-file';
import { type Opening, WindowHost } from '../host/window-host';
import { serveViewer } from '../server/server';
import { startBrowser } from '../server/start-browser';
import { loadTrace } from '../trace-file';
import { withDownloadBar } from './download-bar';
import { say } from './say';
import { withSpooledInput } from './spooled-input';
import { openAs, sudoCaller } from './sudo';

const BEGINNING_BYTES = 1 << 20;

export interface ViewerOptions {
  /** Use a browser rather than the desktop app. A `port` implies it. */
  readonly browser?: boolean;
  readonly port?: number;
  /** Show two files side by side, as a before and an after. */
  readonly compare?: boolean;
}

/**
 * Shows traces in the best way that this machine has: a window, a browser, or an address to open
 * from elsewhere. Resolves when the window is closed, or on Ctrl+C.
 */
export async function openViewer(
  files: readonly string[],
  options: ViewerOptions = {},
): Promise<void> {
  if (options.compare && files.length !== 2) {
    throw new UserError('--compare takes two files: weft open --compare BEFORE AFTER');
  }
  const caller = sudoCaller();
  if (caller && files.length > 0) return openAs(caller, files, flagsOf(options));
  // Under sudo the start screen is there to attach, which takes root. So Weft serves it as root,
  // and leaves opening a browser to the user.
  const mayStartWindow = hasDisplay() && !caller;
  await withSpooledInput(files, (paths) => show(paths, options, mayStartWindow));
}

function flagsOf({ browser, port, compare }: ViewerOptions): string[] {
  const flags = [
    browser && '--browser',
    compare && '--compare',
    port !== undefined && `--port=${port}`,
  ];
  return flags.filter((flag) => typeof flag === 'string');
}

async function show(
  files: readonly string[],
  options: ViewerOptions,
  mayStartWindow: boolean,
): Promise<void> {
  for (const file of files) await checkBeginning(file);
  const opening = { paths: files.map((file) => resolve(file)), compare: options.compare };
  if (mayStartWindow && !options.browser && options.port === undefined) {
    try {
      const electron = await withDownloadBar(findElectron);
      return await runDesktop(electron, opening, say);
    } catch (error) {
      say(`${messageOf(error)}; using the browser instead`);
    }
  }
  await runInBrowser(opening, options, mayStartWindow);
}

/** Refuses what is plainly no trace here, where the user is, and without reading all of a large one. */
async function checkBeginning(file: string): Promise<void> {
  await readableSize(file);
  const enough = new AbortController();
  const onProgress = (bytesRead: number) => bytesRead >= BEGINNING_BYTES && enough.abort();
  await loadTrace(file, { signal: enough.signal, onProgress }).catch((error: unknown) => {
    if (error !== enough.signal.reason) throw error;
  });
}

async function runInBrowser(
  opening: Opening,
  options: ViewerOptions,
  mayStartWindow: boolean,
): Promise<void> {
  const host = new WindowHost(opening);
  const server = await serveViewer(host, options.port);
  const interrupted = new Promise((done) => {
    for (const signal of ENDING_SIGNALS) process.once(signal, done);
  });
  say(`the viewer is at ${server.url} (Ctrl+C ends it)`);
  if (mayStartWindow) {
    startBrowser(server.singleUseUrl, () => say('found no browser; open that address in one'));
  } else if (process.env.SSH_CONNECTION) {
    const { port } = new URL(server.url);
    say(`to reach it from your own machine: ssh -L ${port}:127.0.0.1:${port} THIS-HOST`);
  }
  await interrupted;
  server.close();
  for (const path of await host.close()) say(keptAt(path));
}
