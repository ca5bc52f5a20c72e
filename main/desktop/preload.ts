import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopBridge } from '../../renderer/host';
import { CALL_CHANNEL, DESKTOP_CHANNEL, LOCATE_CHANNEL, REQUEST_CHANNEL } from './channels';

/** Empty for a file that is not on disk. Electron before 29 has `File.path` and no `webUtils`. */
function pathOf(file: File & { path?: string }): string {
  if (webUtils) return webUtils.getPathForFile(file);
  return (file instanceof File && file.path) || '';
}

const bridge: DesktopBridge = {
  call: (name, args) => ipcRenderer.invoke(CALL_CHANNEL, name, args),
  callDesktop: (name, args) => ipcRenderer.invoke(DESKTOP_CHANNEL, name, args),
  locate: (files) => ipcRenderer.invoke(LOCATE_CHANNEL, 'locate', [Array.from(files, pathOf)]),
  listen(listener) {
    ipcRenderer.on(REQUEST_CHANNEL, (_event, request) => listener(request));
  },
};

contextBridge.exposeInMainWorld('weftDesktop', bridge);
