/** Ties the page to its host and its window, and opens what it was started with. */
import { effect } from '@preact/signals';
import type { Command, Desktop, DesktopRequest } from '../../host';
import { enabledCommands, runCommand, runCommandOfKey } from './commands';
import { host } from './connect-host';
import { embeddedTraces } from './embedded-traces';
import { mayLeave, openFiles, openRecent, openSideBySide, showRecording } from './navigation';
import { attempt, closeDialog, recording, screen, startFolder, title } from './shell-state';

export function startShell(): void {
  effect(() => void (document.title = title.value ? `${title.value} – Weft` : 'Weft'));
  window.addEventListener('keydown', runCommandOfKey);
  if (host.desktop) serveDesktop(host.desktop);
  else window.addEventListener('beforeunload', warnOfUnsaved);
  attempt(host.kind === 'export' ? openFiles(embeddedTraces()) : openFirstScreen());
}

async function openFirstScreen(): Promise<void> {
  try {
    const { files, compare, recording, folder } = await host.start();
    startFolder.value = folder;
    if (recording) showRecording(recording);
    else if (compare) await openSideBySide(files[0], files[1]);
    else await openFiles(files);
  } finally {
    if (screen.value.kind === 'blank') screen.value = { kind: 'start' };
  }
}

function warnOfUnsaved(event: BeforeUnloadEvent): void {
  if (recording.value?.unsaved.value) event.preventDefault();
}

function serveDesktop(desktop: Desktop): void {
  effect(() => {
    const commands = enabledCommands.value.split(' ').filter(Boolean) as Command[];
    attempt(desktop.enableCommands(commands));
  });
  desktop.listen((request) => attempt(answer(request, desktop)));
}

async function answer(request: DesktopRequest, desktop: Desktop): Promise<void> {
  if (request.kind === 'command') return runCommand(request.command);
  closeDialog();
  if (request.kind === 'open-recent') await openRecent(request.path);
  else if (await mayLeave()) {
    // The host holds the window open for as long as it has an unsaved recording.
    await recording.value?.close();
    await desktop.closeWindow();
  }
}
