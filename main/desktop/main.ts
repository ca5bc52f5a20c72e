/** The entry point of Electron's main process. */
import { homedir } from 'node:os';
import { dirname, join, parse, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { app } from 'electron';
import { version } from '../../package.json';
import { ENDING_SIGNALS } from '../host/ending';
import { recentFileEvents } from '../host/recent';
import { settingsFolder } from '../host/settings';
import type { Opening } from '../host/window-host';
import { COMPARE, FROM_TERMINAL, WINDOW_SHOWN } from './handshake';
import { adoptLoginPath } from './login-path';
import { installMenu } from './menu';
import { confinePages } from './page-session';
import { destroyWindows, hostsClosed, menuTarget, openWindow } from './windows';

const fromTerminal = process.argv.includes(FROM_TERMINAL);

function openingOf(argv: readonly string[]): Opening {
  // Unless the app is packaged, its own script comes after the binary. A file manager gives URLs.
  const paths = argv
    .filter((arg) => !arg.startsWith('-'))
    .slice(process.defaultApp ? 2 : 1)
    .map((arg) => (arg.startsWith('file://') ? fileURLToPath(arg) : resolve(arg)));
  return { paths, compare: argv.includes(COMPARE) && paths.length === 2 };
}

/** Started from the desktop, the app is in a folder where nobody wants to run or save anything. */
function leaveUselessFolder(): void {
  const folder = process.cwd();
  if (folder === parse(folder).root || folder === dirname(process.execPath))
    process.chdir(homedir());
}

async function start(first: Opening): Promise<void> {
  // macOS names the files that were double-clicked in events, some of them before the app is ready.
  const early: string[] = [];
  let open = (path: string) => void early.push(path);
  app.on('open-file', (event, path) => {
    event.preventDefault();
    open(path);
  });
  if (!fromTerminal) leaveUselessFolder();
  await Promise.all([app.whenReady(), process.defaultApp || adoptLoginPath()]);
  open = (path) => void openWindow({ paths: [path] });

  app.on('activate', (_event, hasWindows) => hasWindows || openWindow());
  app.on('second-instance', (_event, _argv, _folder, opening) => openWindow(opening as Opening));
  // Electron's own handlers would wait for an answer about an unsaved recording.
  for (const signal of ENDING_SIGNALS) {
    process.on(signal, () => {
      destroyWindows();
      app.quit();
    });
  }
  recentFileEvents.on('change', () => void installMenu(menuTarget));
  await installMenu(menuTarget);
  await openWindow({ ...first, paths: [...first.paths, ...early] });
  if (fromTerminal) console.log(WINDOW_SHOWN);
}

app.setName('Weft');
app.setPath('userData', join(settingsFolder(), 'electron'));
app.setAboutPanelOptions({ applicationName: 'Weft', applicationVersion: version });
confinePages();
// Whoever read this may be gone, and the windows are of use without them.
process.stdout.on('error', () => {});
app.on('window-all-closed', () => {
  if (process.platform !== 'darwin' || fromTerminal) app.quit();
});
app.on('will-quit', (event) => {
  event.preventDefault();
  void hostsClosed().then(() => app.exit());
});

const first = openingOf(process.argv);
// Each `weft open` is an app of its own, so that commands run in that terminal's environment.
if (fromTerminal || app.requestSingleInstanceLock(first)) {
  start(first).catch((error: unknown) => {
    console.error(error);
    app.exit(1);
  });
} else {
  app.exit();
}
