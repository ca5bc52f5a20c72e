import { dirname, join } from 'node:path';
import { type BrowserWindow, dialog } from 'electron';
import * as z from 'zod/mini';
import { ALL_COMMANDS, type Command, type DesktopCalls } from '../../renderer/host';
import { NOTHING, ONE_STRING, type Signatures } from '../host/calls';
import { offerFile } from '../host/host-file';
import type { WindowHost } from '../host/window-host';

const TRACE_ENDINGS = [
  'weft',
  'json',
  'gz',
  'log',
  'cpuprofile',
  'pftrace',
  'perfetto-trace',
  'pb',
  'trace',
];

export const DESKTOP_SIGNATURES: Signatures<DesktopCalls> = {
  chooseFiles: z.tuple([z.boolean()]),
  saveRecording: ONE_STRING,
  enableCommands: z.tuple([z.array(z.enum(ALL_COMMANDS))]),
  closeWindow: NOTHING,
};

/** Left to itself, Electron opens every dialog in Downloads. */
let lastFolder: string | undefined;

export function desktopCalls(
  window: BrowserWindow,
  host: WindowHost,
  enableCommands: (commands: Command[]) => void,
): DesktopCalls {
  return {
    async chooseFiles(several) {
      const { filePaths } = await dialog.showOpenDialog(window, {
        title: 'Open a trace',
        defaultPath: lastFolder ?? process.cwd(),
        properties: several ? ['openFile', 'multiSelections'] : ['openFile'],
        filters: [
          { name: 'Traces', extensions: TRACE_ENDINGS },
          { name: 'All files', extensions: ['*'] },
        ],
      });
      if (filePaths.length > 0) lastFolder = dirname(filePaths[0]);
      return Promise.all(filePaths.map(offerFile));
    },

    async saveRecording(id) {
      const recording = host.recording(id);
      const { filePath } = await dialog.showSaveDialog(window, {
        title: 'Save the recording',
        defaultPath: join(process.cwd(), recording.status().file?.name ?? ''),
        filters: [{ name: 'Weft trace', extensions: ['weft'] }],
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
      if (filePath) await recording.saveAs(filePath);
      return recording.status();
    },

    enableCommands: async (commands) => enableCommands(commands),
    closeWindow: async () => window.close(),
  };
}
