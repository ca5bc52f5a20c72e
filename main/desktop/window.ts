import { BrowserWindow } from 'electron';
import { dispatch, HOST_SIGNATURES } from '../host/calls';
import { createHost } from '../host/create-host';
import { installedPath } from '../install-paths';
import { CALL_CHANNEL } from './channels';
import { PAGE_URL, pageSession } from './page-session';

export async function openWindow(paths: readonly string[]): Promise<void> {
  const window = new BrowserWindow({
    width: 1280,
    height: 800,
    title: 'Weft',
    webPreferences: {
      session: pageSession(),
      preload: installedPath('dist', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  const host = createHost(paths);
  window.webContents.ipc.handle(CALL_CHANNEL, (event, name, args) =>
    event.senderFrame?.url === PAGE_URL
      ? dispatch(host, HOST_SIGNATURES, name, args)
      : { error: 'only the viewer may call the host' },
  );
  await window.loadURL(PAGE_URL);
}
