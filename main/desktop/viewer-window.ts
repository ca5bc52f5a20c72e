import { BrowserWindow, dialog, nativeTheme } from 'electron';
import * as z from 'zod/mini';
import type { Command, DesktopRequest } from '../../renderer/host';
import { type Calls, dispatch, HOST_SIGNATURES, type Signatures } from '../host/calls';
import { offerFile } from '../host/host-file';
import { type Opening, WindowHost } from '../host/window-host';
import { installedPath } from '../install-paths';
import { CALL_CHANNEL, DESKTOP_CHANNEL, LOCATE_CHANNEL, REQUEST_CHANNEL } from './channels';
import { DESKTOP_SIGNATURES, desktopCalls } from './desktop-calls';
import { PAGE_URL, pageSession } from './page-session';
import { MINIMUM_SIZE, rememberedSize, rememberSize } from './window-size';

/** A native window, its page, and the host behind them. */
export class ViewerWindow {
  readonly native: BrowserWindow;
  readonly host: WindowHost;
  readonly loaded: Promise<void>;
  enabledCommands: readonly Command[] = [];
  /** Whether the page is in a state to ask the user about an unsaved recording. */
  private pageAnswers = true;

  constructor(opening: Opening, onCommandsChange: () => void) {
    this.host = new WindowHost(opening);
    this.native = createNativeWindow();
    const desktop = desktopCalls(this.native, this.host, (commands) => {
      this.enabledCommands = commands;
      onCommandsChange();
    });
    this.serve(CALL_CHANNEL, this.host, HOST_SIGNATURES);
    this.serve(DESKTOP_CHANNEL, desktop, DESKTOP_SIGNATURES);
    this.serve(LOCATE_CHANNEL, { locate }, { locate: z.tuple([z.array(z.string())]) });

    this.native.on('close', (event) => {
      rememberSize(this.native);
      if (!this.host.unsaved || !this.pageAnswers) return;
      event.preventDefault();
      this.ask({ kind: 'close' });
    });
    this.native.on('unresponsive', () => (this.pageAnswers = false));
    this.native.on('responsive', () => (this.pageAnswers = true));
    this.native.webContents.on('render-process-gone', (_event, { reason }) => {
      if (reason !== 'clean-exit') void this.recover(reason);
    });
    this.loaded = this.native.loadURL(PAGE_URL);
  }

  ask(request: DesktopRequest): void {
    this.native.webContents.send(REQUEST_CHANNEL, request);
  }

  private serve<T extends Calls<T>>(channel: string, target: T, signatures: Signatures<T>): void {
    const { webContents } = this.native;
    webContents.ipc.handle(channel, ({ senderFrame }, name, args) =>
      senderFrame === webContents.mainFrame && senderFrame.url === PAGE_URL
        ? dispatch(target, signatures, name, args)
        : { error: 'only the viewer may call the host' },
    );
  }

  /** A recording belongs to the host, so it outlives the page and comes back with the next one. */
  private async recover(reason: string): Promise<void> {
    this.pageAnswers = false;
    const { response } = await dialog.showMessageBox(this.native, {
      type: 'error',
      message: reason === 'oom' ? 'The viewer ran out of memory.' : 'The viewer has stopped.',
      detail: 'No trace or recording is lost.',
      buttons: ['Reload', 'Close Window'],
      cancelId: 1,
    });
    if (this.native.isDestroyed()) return;
    this.pageAnswers = response === 0;
    if (this.pageAnswers) this.native.reload();
    else this.native.close();
  }
}

function locate(paths: string[]) {
  return Promise.all(paths.filter(Boolean).map(offerFile));
}

function createNativeWindow(): BrowserWindow {
  const { width, height, maximized } = rememberedSize();
  const window = new BrowserWindow({
    width,
    height,
    ...MINIMUM_SIZE,
    title: 'Weft',
    icon: installedPath('dist', 'icon.png'),
    // The page's own background, which shows until it has loaded.
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#15181e' : '#ffffff',
    webPreferences: {
      session: pageSession(),
      preload: installedPath('dist', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (maximized) window.maximize();
  return window;
}
