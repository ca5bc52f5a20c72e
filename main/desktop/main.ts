/** The entry point of Electron's main process. */
import { homedir } from 'node:os';
import { dirname, join, parse } from 'node:path';
import { app } from 'electron';
import { version } from '../../package.json';
import { ENDING_SIGNALS } from '../host/ending';
import { recentFileEvents } from '../host/recent';
import { settingsFolder } from '../host/settings';
import { adoptLoginPath, restoreEnvironment } from './environment';
import { FROM_TERMINAL, WINDOW_SHOWN } from './handshake';
import { installMenu } from './menu';
import { gatherOpenings, openingOf } from './openings';
import { confinePages } from './page-session';
import { destroyWindows, hostsClosed, menuTarget, openWindow } from './windows';

const fromTerminal = process.argv.includes(FROM_TERMINAL);

/** Started from the desktop, the app is in a folder where nobody wants to run or save anything. */
function leaveUselessFolder(): void {
  const folder = process.cwd();
  if (folder === parse(folder).root || folder === dirname(process.execPath))
    process.chdir(homedir());
}

async function start(): Promise<void> {
  const openAll = gatherOpenings(app, openingOf(process.argv, process.cwd()));
  if (!fromTerminal) leaveUselessFolder();
  restoreEnvironment(process.env);
  await Promise.all([app.whenReady(), process.defaultApp || adoptLoginPath()]);

  // Electron's own handlers would wait for an answer about an unsaved recording.
  for (const signal of ENDING_SIGNALS) {
    process.on(signal, () => {
      destroyWindows();
      app.quit();
    });
  }
  recentFileEvents.on('change', () => void installMenu(menuTarget));
  await installMenu(menuTarget);
  app.on('activate', (_event, hasWindows) => hasWindows || openWindow());
  await openAll(openWindow);
  if (fromTerminal) console.log(WINDOW_SHOWN);
}

app.setName('Weft');
app.setPath('userData', join(settingsFolder(), 'electron'));
app.setAboutPanelOptions({ applicationName: 'Weft', applicationVersion: version });
confinePages();
// The terminal that reads this output may have closed, which must not crash the app.
process.stdout.on('error', () => {});
app.on('window-all-closed', () => {
  if (process.platform !== 'darwin' || fromTerminal) app.quit();
});
app.on('will-quit', (event) => {
  event.preventDefault();
  void hostsClosed().then(() => app.exit());
});

// Each `weft open` is an app of its own, so that commands run in that terminal's environment.
if (fromTerminal || app.requestSingleInstanceLock()) {
  start().catch((error: unknown) => {
    console.error(error);
    app.exit(1);
  });
} else {
  app.exit();
}
