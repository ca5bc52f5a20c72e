import { app, Menu, type MenuItemConstructorOptions as Item } from 'electron';
import { printable } from '../../core/text/printable';
import { ALL_COMMANDS, type Command, COMMANDS, type DesktopRequest } from '../../renderer/host';
import { forgetAllFiles, recentFiles } from '../host/recent';

const SEPARATOR: Item = { type: 'separator' };
const isMac = process.platform === 'darwin';

export interface MenuTarget {
  newWindow(): void;
  /** Passes a request to the window in front. */
  ask(request: DesktopRequest): void;
  /** The commands that apply to the window in front. */
  enabledCommands(): readonly Command[];
}

export async function installMenu(target: MenuTarget): Promise<void> {
  const item = (command: Command): Item => {
    const { label, key }: { label: string; key?: string } = COMMANDS[command];
    return {
      id: command,
      label,
      accelerator: key && `CmdOrCtrl+${key}`,
      click: () => target.ask({ kind: 'command', command }),
    };
  };
  const recent = (await recentFiles()).map(({ name, path }): Item => ({
    label: printable(name).replaceAll('&', '&&'),
    toolTip: path,
    click: () => target.ask({ kind: 'open-recent', path }),
  }));
  const file: Item[] = [
    { id: 'new-window', label: 'New Window', accelerator: 'CmdOrCtrl+N', click: target.newWindow },
    item('open'),
    {
      id: 'recent',
      label: 'Open Recent',
      enabled: recent.length > 0,
      submenu: [...recent, SEPARATOR, { label: 'Clear the List', click: forgetAllFiles }],
    },
    item('compare'),
    SEPARATOR,
    item('save'),
    { label: 'Export', submenu: ALL_COMMANDS.filter((id) => id.startsWith('export-')).map(item) },
    SEPARATOR,
    item('home'),
    { role: 'close' },
    ...(isMac ? [] : [{ role: 'quit' } as const]),
  ];
  const view: Item[] = [
    { role: 'zoomIn', label: 'Larger Text' },
    { role: 'zoomOut', label: 'Smaller Text' },
    { role: 'resetZoom', label: 'Normal Text' },
    SEPARATOR,
    { role: 'togglefullscreen' },
    ...(process.env.WEFT_DEBUG ? [{ role: 'toggleDevTools' } as const] : []),
  ];
  const about: Item[] = isMac ? [] : [{ label: 'About Weft', click: () => app.showAboutPanel() }];
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(isMac ? [{ role: 'appMenu' } as const] : []),
      { label: '&File', submenu: file },
      { role: 'editMenu' },
      { label: '&Record', submenu: [item('record'), item('attach'), SEPARATOR, item('stop')] },
      { label: '&View', submenu: view },
      ...(isMac ? [{ role: 'windowMenu' } as const] : []),
      { role: 'help', label: '&Help', submenu: [item('shortcuts'), ...about] },
    ]),
  );
  enableMenuItems(target.enabledCommands());
}

export function enableMenuItems(commands: readonly Command[]): void {
  for (const command of ALL_COMMANDS) {
    const item = Menu.getApplicationMenu()?.getMenuItemById(command);
    if (item) item.enabled = commands.includes(command);
  }
}
