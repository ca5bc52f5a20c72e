/** The confines of the page: its own scheme, and no way to anything else. */
import { join } from 'node:path';
import { app, dialog, type DownloadItem, protocol, type Session, session } from 'electron';
import { refuse, responseFor } from '../host/responses';

const SCHEME = 'weft';
export const PAGE_URL = `${SCHEME}://app/`;

/** Must be called before the app is ready. */
export function confinePages(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
  app.on('web-contents-created', (_event, contents) => {
    contents.on('will-navigate', (event) => event.preventDefault());
    contents.on('will-attach-webview', (event) => event.preventDefault());
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  });
}

let pages: Session | undefined;

/** The session of every window. It lives in memory, so several Wefts never contend for a profile. */
export function pageSession(): Session {
  if (pages) return pages;
  pages = session.fromPartition('pages', { cache: false });
  pages.protocol.handle(SCHEME, ({ method, url }) =>
    method === 'GET' && url.startsWith(PAGE_URL)
      ? responseFor(new URL(url).pathname.slice(1))
      : refuse(404, 'There is no such page.'),
  );
  pages.webRequest.onBeforeRequest(({ url }, decide) =>
    decide({ cancel: !url.startsWith(PAGE_URL) && !/^(blob|devtools):/.test(url) }),
  );
  pages.setPermissionRequestHandler((_contents, permission, decide) => decide(mayUse(permission)));
  pages.setPermissionCheckHandler((_contents, permission) => mayUse(permission));
  pages.on('will-download', (_event, item) => askWhereToExport(item));
  // The spell checker would download its dictionaries.
  pages.setSpellCheckerEnabled(false);
  pages.setSpellCheckerLanguages([]);
  return pages;
}

/** The page saves its exports as downloads, which Chromium puts in place only once they are whole. */
function askWhereToExport(item: DownloadItem): void {
  item.setSaveDialogOptions({
    title: 'Export',
    defaultPath: join(process.cwd(), item.getFilename()),
    properties: ['createDirectory', 'showOverwriteConfirmation'],
  });
  item.once('done', (_event, state) => {
    if (state !== 'interrupted') return;
    const detail = 'The disk may be full, or the folder read-only.';
    void dialog.showMessageBox({ type: 'error', message: 'The export was not saved.', detail });
  });
}

function mayUse(permission: string): boolean {
  return permission === 'clipboard-sanitized-write';
}
