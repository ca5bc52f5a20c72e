/** Reaches the parts of the desktop app that are not in its page: menus and the system's dialogs. */
import type * as Electron from 'electron';
import type { DesktopViewer } from '../support/viewer';

/** Runs `act` in Electron's main process. Playwright's own `electron` argument is missing on 25. */
export function inMain<Result, Argument = undefined>(
  { app }: DesktopViewer,
  act: (electron: typeof Electron, argument: Argument) => Result,
  argument?: Argument,
): Promise<Awaited<Result>> {
  return app.evaluate(
    (electron, [source, argument]) =>
      (0, eval)(`(${source})`)(
        electron?.app ? electron : process.mainModule!.require('electron'),
        argument,
      ),
    [String(act), argument],
  );
}

export function chooseMenuItem(viewer: DesktopViewer, id: string) {
  return inMain(
    viewer,
    ({ Menu }, id) => {
      const item = Menu.getApplicationMenu()!.getMenuItemById(id)!;
      return item.enabled ? void item.click() : 'disabled';
    },
    id,
  );
}

/** From now on the user picks `path` in every Open and Save dialog, or cancels if there is none. */
export function answerDialogs(viewer: DesktopViewer, path: string | undefined) {
  return inMain(
    viewer,
    ({ dialog, BrowserWindow }, path) => {
      dialog.showOpenDialog = async () => ({ canceled: !path, filePaths: path ? [path] : [] });
      dialog.showSaveDialog = async () => ({ canceled: !path, filePath: path ?? '' });
      const { session } = BrowserWindow.getAllWindows()[0].webContents;
      session.once('will-download', (_event, item) =>
        path ? item.setSavePath(path) : item.cancel(),
      );
    },
    path,
  );
}
