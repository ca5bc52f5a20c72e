/** The entry point of Electron's main process. */
import { app } from 'electron';
import { FROM_TERMINAL, WINDOW_SHOWN } from './handshake';
import { confinePages } from './page-session';
import { openWindow } from './window';

const paths = process.argv.filter((arg) => !arg.startsWith('-')).slice(process.defaultApp ? 2 : 1);

app.setName('Weft');
confinePages();
app.on('window-all-closed', () => app.quit());
app
  .whenReady()
  .then(() => openWindow(paths))
  .then(() => process.argv.includes(FROM_TERMINAL) && console.log(WINDOW_SHOWN))
  .catch((error: unknown) => {
    console.error(error);
    app.exit(1);
  });
