/**
 * Opens the built viewer for tests, benchmarks and screenshots: in Chromium through
 * `weft open --browser`, or in real Electron. It needs no test runner.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { _electron, chromium, type ElectronApplication, type Page } from 'playwright-core';
import { installedElectron } from '../../main/desktop/electron-binary';
import { findChromium, onPath, ROOT } from './needs';

/** On a small machine under load, a browser can take most of a minute to show its first page. */
const PATIENCE_MS = 70_000;

export interface ViewerOptions {
  readonly width?: number;
  readonly height?: number;
  readonly theme?: 'light' | 'dark';
  /** Device pixels per CSS pixel. */
  readonly scale?: number;
  /** Further arguments of `weft open`. */
  readonly args?: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
}

export interface Viewer {
  readonly page: Page;
  /** Uncaught exceptions and console errors so far, which include breaches of the CSP. */
  readonly errors: string[];
  close(): Promise<void>;
}

export interface DesktopViewer extends Viewer {
  readonly app: ElectronApplication;
}

/** Electron's binary, if it is here already: tests never download it. */
export function findElectron(): string | undefined {
  const canShow = process.platform !== 'linux' || process.env.DISPLAY || onPath('Xvfb');
  return canShow ? installedElectron() : undefined;
}

/** A display for windows: the user's, or else a new virtual one. */
export async function startDisplay(): Promise<{ env: NodeJS.ProcessEnv; stop(): void }> {
  if (process.platform !== 'linux' || process.env.DISPLAY) return { env: {}, stop() {} };
  const options = '-displayfd 1 -screen 0 1920x1200x24 -nolisten tcp'.split(' ');
  const server = spawn('Xvfb', options, { stdio: ['ignore', 'pipe', 'ignore'] });
  const stop = () => void server.kill();
  process.once('exit', stop);
  const [number] = await once(server.stdout, 'data');
  return { env: { DISPLAY: `:${String(number).trim()}` }, stop };
}

/** An environment in which Weft leaves no settings or unsaved recordings to whoever runs the tests. */
function privateSettings(): { env: NodeJS.ProcessEnv; remove(): void } {
  const folder = mkdtempSync(join(tmpdir(), 'weft-settings-'));
  return {
    env: { ...process.env, XDG_CONFIG_HOME: folder, TMPDIR: folder },
    remove: () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }),
  };
}

export function collectErrors(page: Page): string[] {
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  return errors;
}

/** Runs `weft open --browser` without letting it start a browser. */
export async function serve(
  files: readonly string[],
  { args = [], env, cwd }: ViewerOptions = {},
): Promise<{ url: string; pid?: number; stop(): Promise<void> }> {
  const settings = privateSettings();
  const server = spawn(
    process.execPath,
    [join(ROOT, 'dist/cli.cjs'), 'open', '--browser', ...args, ...files],
    { cwd, env: { ...settings.env, BROWSER: 'true', ...env }, stdio: ['ignore', 'ignore', 'pipe'] },
  );
  const kill = () => void server.kill();
  process.once('exit', kill);
  const ended = once(server, 'exit').then(() => (process.off('exit', kill), settings.remove()));
  const url = await new Promise<string>((resolve, reject) => {
    let said = '';
    server.stderr.on('data', (text) => {
      const found = /http:\S+/.exec((said += text));
      if (found) resolve(found[0]);
    });
    void ended.then(() => reject(new Error(said)));
  });
  return { url, pid: server.pid, stop: () => (server.kill(), ended) };
}

/** Opens any address in a new Chromium. */
export async function browse(url: string, options: ViewerOptions = {}): Promise<Viewer> {
  const { width = 1280, height = 800, theme = 'light', scale = 1 } = options;
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu'],
  });
  const context = await browser.newContext({
    viewport: { width, height },
    colorScheme: theme,
    deviceScaleFactor: scale,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const errors = collectErrors(page);
  await page.goto(url).catch((error: unknown) => browser.close().then(() => Promise.reject(error)));
  return { page, errors, close: () => browser.close() };
}

export async function openInChromium(
  files: readonly string[],
  options: ViewerOptions = {},
): Promise<Viewer> {
  const server = await serve(files, options);
  const viewer = await browse(server.url, options).catch((error: unknown) =>
    server.stop().then(() => Promise.reject(error)),
  );
  return { ...viewer, close: () => viewer.close().finally(server.stop) };
}

export async function openInElectron(
  files: readonly string[],
  options: ViewerOptions = {},
): Promise<DesktopViewer> {
  const { width, height, theme = 'light', scale = 1, args = [] } = options;
  const display = await startDisplay();
  const settings = privateSettings();
  // Given no path, Playwright holds the app back until it has attached. Otherwise it may attach in
  // the middle of the first navigation, never hear of it, and wait for ever.
  const app = await _electron.launch({
    args: [
      join(ROOT, 'dist/desktop.cjs'),
      ...['--disable-gpu', `--force-device-scale-factor=${scale}`, ...args, ...files],
    ],
    cwd: options.cwd,
    env: { ...settings.env, ...display.env, ...options.env } as Record<string, string>,
    colorScheme: theme,
    chromiumSandbox: false,
  });
  app.context().setDefaultTimeout(PATIENCE_MS);
  const page = await app.firstWindow({ timeout: PATIENCE_MS });
  const errors = collectErrors(page);
  if (width && height) await page.setViewportSize({ width, height });
  const main = app.process();
  const ended = once(main, 'exit');
  async function close() {
    // A signal, because closing the window could wait for an answer about an unsaved recording.
    main.kill();
    // An uncaught exception leaves Electron behind a message box, deaf to that signal.
    const force = setTimeout(() => main.kill('SIGKILL'), 15_000);
    await ended;
    clearTimeout(force);
    display.stop();
    settings.remove();
  }
  return { app, page, errors, close };
}

/** Waits until the page has something on it and no part of it says `aria-busy="true"`. */
export async function settled(page: Page): Promise<void> {
  await page.locator('#app > *').first().waitFor({ state: 'attached' });
  await page.locator('[aria-busy="true"]').first().waitFor({ state: 'detached' });
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(done)));
}
