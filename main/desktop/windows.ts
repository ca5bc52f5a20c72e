/** The app's windows, and what the menu and the system ask of them. */
import { BrowserWindow } from 'electron';
import type { DesktopRequest } from '../../renderer/host';
import { keptAt } from '../host/ending';
import type { Opening } from '../host/window-host';
import { SAY } from './handshake';
import { enableMenuItems, type MenuTarget } from './menu';
import { ViewerWindow } from './viewer-window';

/** The one in front comes last. */
const windows = new Set<ViewerWindow>();
const closingHosts = new Set<Promise<unknown>>();

const front = () => [...windows].at(-1);
const enabledCommands = () => front()?.enabledCommands ?? [];
const updateMenu = () => enableMenuItems(enabledCommands());

export function openWindow(opening: Opening = { paths: [] }): Promise<void> {
  const window = new ViewerWindow(opening, updateMenu);
  windows.add(window);
  window.native.on('focus', () => {
    if (windows.delete(window)) windows.add(window);
    updateMenu();
  });
  window.native.on('closed', () => {
    windows.delete(window);
    updateMenu();
    const closing = window.host
      .close()
      .then((kept) => kept.forEach((path) => console.log(SAY + keptAt(path))), console.error)
      .finally(() => closingHosts.delete(closing));
    closingHosts.add(closing);
  });
  return window.loaded;
}

/** Resolves when the closed windows have stopped their recordings and ended their programs. */
export async function hostsClosed(): Promise<void> {
  await Promise.all(closingHosts);
}

/** Closes every window without a question. */
export function destroyWindows(): void {
  for (const window of BrowserWindow.getAllWindows()) window.destroy();
}

function ask(request: DesktopRequest): void {
  const window = front();
  if (window) window.ask(request);
  else if (request.kind === 'open-recent') void openWindow({ paths: [request.path] });
}

export const menuTarget: MenuTarget = { newWindow: () => void openWindow(), ask, enabledCommands };
