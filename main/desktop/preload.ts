import { contextBridge, ipcRenderer } from 'electron';
import type { DesktopBridge } from '../../renderer/host';
import { CALL_CHANNEL } from './channels';

const bridge: DesktopBridge = {
  call: (name, args) => ipcRenderer.invoke(CALL_CHANNEL, name, args),
};

contextBridge.exposeInMainWorld('weftDesktop', bridge);
