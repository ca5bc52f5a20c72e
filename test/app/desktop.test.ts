/** The viewer's journeys in real Electron, and what the window must never allow. */
import { once } from 'node:events';
import { existsSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadTrace } from '../../main/trace-file';
import { lacks, ROOT } from '../support/needs';
import { type DesktopViewer, findElectron, openInElectron } from '../support/viewer';
import { scratch, start } from '../support/weft';
import { isRunning, PATIENT, TICKER, traceFile } from './fixtures';
import { answerDialogs, chooseMenuItem, inMain } from './native';
import { button, drop, heading, lane, recordTicker, using, wholeRecording } from './steps';

const closeWindow = (viewer: DesktopViewer) =>
  inMain(
    viewer,
    ({ BrowserWindow }) => void setImmediate(() => BrowserWindow.getAllWindows()[0].close()),
  );

describe.skipIf(lacks('Electron', findElectron()))('in a window', () => {
  test('the page has no Node, no network, no files and nowhere to go', async () => {
    let requests = 0;
    const other = createServer((_request, reply) => reply.end(String(++requests)));
    onTestFinished(() => void other.close());
    await once(other.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(other.address() as AddressInfo).port}/`;
    const file = traceFile('run.weft');
    const viewer = await using(openInElectron([file]));
    const { page } = viewer;
    await lane(page, 'heartbeat').waitFor();

    const preferences = await inMain(viewer, ({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
    );
    expect(preferences).toMatchObject({
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      webSecurity: true,
      webviewTag: false,
    });

    const seen = await page.evaluate(
      async ([url, fileUrl, file]) => {
        const script = Object.assign(document.createElement('script'), { text: 'window.ran = 1' });
        document.body.append(script);
        const reaches = (to: string) =>
          fetch(to).then(
            ({ ok }) => ok,
            () => false,
          );
        const bridge = window.weftDesktop!;
        const madeUp = { path: file } as unknown as File;
        return {
          globals: ['require', 'process', 'ran'].filter((name) => name in window),
          reached: await Promise.all([url, fileUrl, '../cli.cjs', 'viewer.css'].map(reaches)),
          opened: window.open(url),
          notifications: await Notification.requestPermission(),
          wrongCall: await bridge.call('close', []),
          wrongArguments: await bridge.call('recordCommand', ['true']),
          located: await bridge.locate([madeUp]).catch(() => ({ value: [] })),
        };
      },
      [url, pathToFileURL(file).href, file],
    );
    expect(seen).toEqual({
      globals: [],
      reached: [false, false, false, true],
      opened: null,
      notifications: 'denied',
      wrongCall: { error: 'there is no such call' },
      wrongArguments: { error: 'recordCommand does not take these arguments' },
      located: { value: [] },
    });

    // Any other document that ended up in the window would have the preload, but no answers.
    const fromElsewhere = await inMain(viewer, async ({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      await webContents.loadURL('weft://app/viewer.css');
      return webContents.executeJavaScript("weftDesktop.call('start', [])");
    });
    expect(fromElsewhere).toEqual({ error: 'only the viewer may call the host' });

    const prevented = await inMain(
      viewer,
      ({ BrowserWindow }, url) => {
        const { webContents } = BrowserWindow.getAllWindows()[0];
        void webContents.executeJavaScript(`location.href = '${url}'`);
        return new Promise((done) =>
          webContents.once('will-navigate', (event) => done(event.defaultPrevented)),
        );
      },
      url,
    );
    expect({ prevented, requests }).toEqual({ prevented: true, requests: 0 });

    // Each refusal above was logged.
    viewer.errors.length = 0;
  });

  test('menus open files and windows, and the size is remembered', async () => {
    const viewer = await using(openInElectron([]));
    const { page, app } = viewer;
    expect(await chooseMenuItem(viewer, 'save')).toBe('disabled');
    await answerDialogs(viewer, traceFile('chosen.weft', 'chosen'));
    await chooseMenuItem(viewer, 'open');
    await lane(page, 'chosen').waitFor();
    await drop(page, [traceFile('dropped.weft', 'dropped')]);
    await lane(page, 'dropped').waitFor();

    const recent = () =>
      inMain(viewer, ({ Menu }) =>
        Menu.getApplicationMenu()!
          .getMenuItemById('recent')!
          .submenu!.items.map(({ label }) => label),
      );
    await expect
      .poll(recent, PATIENT)
      .toEqual(['dropped.weft', 'chosen.weft', '', 'Clear the List']);

    const picture = join(scratch(), 'picture.png');
    await answerDialogs(viewer, picture);
    await chooseMenuItem(viewer, 'export-png');
    await expect
      .poll(() => existsSync(picture) && readFileSync(picture, 'latin1'), PATIENT)
      .toMatch(/^.PNG.*IEND/s);

    await inMain(viewer, ({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].setSize(1010, 710),
    );
    const [second] = await Promise.all([
      app.waitForEvent('window'),
      chooseMenuItem(viewer, 'new-window'),
    ]);
    await button(second, /^chosen\.weft/).click();
    await lane(second, 'chosen').waitFor();
    expect(await heading(page)).toBe('dropped.weft');

    await inMain(viewer, ({ BrowserWindow }) => BrowserWindow.fromId(1)!.close());
    await Promise.all([app.waitForEvent('window'), chooseMenuItem(viewer, 'new-window')]);
    expect(await inMain(viewer, ({ BrowserWindow }) => BrowserWindow.fromId(3)!.getSize())).toEqual(
      [1010, 710],
    );
  });

  test('a file opens when a file manager, a second instance or macOS names it', async () => {
    const url = pathToFileURL(traceFile('é #1.weft', 'by URL')).href;
    const viewer = await using(openInElectron([url]));
    await lane(viewer.page, 'by URL').waitFor();
    const opens = async (name: string, act: () => Promise<unknown>) => {
      const [page] = await Promise.all([viewer.app.waitForEvent('window'), act()]);
      await lane(page, name).waitFor();
    };

    await opens('by a second instance', async () => {
      const cwd = dirname(traceFile('second run.weft', 'by a second instance'));
      const command = [findElectron()!, join(ROOT, 'dist/desktop.cjs'), '--no-sandbox'];
      const env = await inMain(viewer, () => ({ ...process.env }));
      const { status } = await start([...command, 'second run.weft'], { cwd, env }).finished;
      expect(status).toBe(0);
    });
    await opens('by an event', () =>
      inMain(
        viewer,
        ({ app }, path) => app.emit('open-file', { preventDefault() {} }, path),
        traceFile('finder.weft', 'by an event'),
      ),
    );
  });

  test('the Open dialog starts in the working folder, and then where it was left', async () => {
    const cwd = realpathSync(scratch());
    const viewer = await using(openInElectron([], { cwd }));
    const file = traceFile('chosen.weft', 'chosen');
    const startsIn = () =>
      inMain(
        viewer,
        ({ dialog, Menu }, file) =>
          new Promise((done) => {
            dialog.showOpenDialog = async (_window, { defaultPath }) => {
              done(defaultPath);
              return { canceled: false, filePaths: [file] };
            };
            Menu.getApplicationMenu()!.getMenuItemById('open')!.click();
          }),
        file,
      );
    expect(await startsIn()).toBe(cwd);
    await lane(viewer.page, 'chosen').waitFor();
    expect(await startsIn()).toBe(dirname(file));
  });

  test('a sample records with one click, and closing asks before it is lost', async () => {
    const viewer = await using(openInElectron([]));
    const { page, app } = viewer;
    await button(page, /^A late interval/).click();
    await wholeRecording(page);
    await page
      .getByText(/blocked the event loop/)
      .first()
      .waitFor();

    await closeWindow(viewer);
    await answerDialogs(viewer, undefined);
    await button(page, 'Save…').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await answerDialogs(viewer, join(scratch(), 'no-such-folder', 'run.weft'));
    await button(page, 'Save').click();
    expect(await page.getByRole('alert').innerText()).toMatch(
      /^Cannot save .*choose another place/,
    );

    const saved = join(scratch(), 'run.weft');
    await answerDialogs(viewer, saved);
    await closeWindow(viewer);
    await Promise.all([app.waitForEvent('close'), button(page, 'Save…').click()]);
    expect((await loadTrace(saved)).info).toMatchObject({
      title: 'node interval.js',
      complete: true,
    });
  });

  test.runIf(process.platform === 'linux')(
    'attaches to a process, shows its lanes grow, stops, saves and reopens',
    async () => {
      const [trigger, saved] = ['go', 'attached.weft'].map((name) => join(scratch(), name));
      const ticker = start([process.execPath, TICKER, trigger, '<b>bold</b>']);
      onTestFinished(() => void ticker.child.kill());
      await ticker.printed(/ticker/);
      const { pid } = ticker.child;
      const viewer = await using(openInElectron([], { width: 1280, height: 1100 }));
      const { page } = viewer;

      await button(page, /^Attach to a process/).click();
      await page.getByRole('searchbox').fill(trigger);
      const row = `^${pid} .*ticker.cjs .* <b>bold</b> Node\\S* ${process.versions.node} \\d+%$`;
      await page.getByRole('radio', { name: new RegExp(row), checked: true }).waitFor();
      await page.keyboard.press('Enter');
      await lane(page, 'firstTicker').waitFor();
      expect(await heading(page)).toBe(`node ticker.cjs (pid ${pid})`);
      expect(await lane(page, 'latecomer').count()).toBe(0);
      writeFileSync(trigger, '');
      await lane(page, 'latecomer').waitFor();
      const listed = (await page.evaluate("weftDesktop.call('processes', [])")) as {
        value: unknown;
      };
      expect(listed.value).toContainEqual(
        expect.objectContaining({ pid, refusal: expect.stringMatching(/already/) }),
      );

      await button(page, 'Stop').click();
      await wholeRecording(page);
      await answerDialogs(viewer, saved);
      await button(page, 'Save').click();
      await expect.poll(() => heading(page), PATIENT).toBe('attached.weft');
      await button(page, 'Start screen').click();
      await button(page, /^attached\.weft/).click();
      await lane(page, 'latecomer').waitFor();
      expect(isRunning(pid!)).toBe(true);
    },
  );

  test('a recording outlives a crash of the page, and closing the window ends it', async () => {
    const viewer = await using(openInElectron([]));
    const pid = await recordTicker(viewer.page);
    // Playwright cannot drive a page that has crashed, so the rest is done from the main process.
    const inPage = (code: string) =>
      inMain(
        viewer,
        ({ BrowserWindow }, code) =>
          BrowserWindow.getAllWindows()[0].webContents.executeJavaScript(code),
        code,
      );
    const asked = await inMain(viewer, ({ BrowserWindow, dialog }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      let asked: string;
      dialog.showMessageBox = async (_window, { message }) => ((asked = message), { response: 0 });
      process.kill(webContents.getOSProcessId(), 'SIGKILL');
      return new Promise((done) => webContents.once('did-finish-load', () => done(asked)));
    });
    expect(asked).toBe('The viewer has stopped.');
    await expect
      .poll(() => inPage('document.body.innerText'), PATIENT)
      .toMatch(/Recording.*firstTicker/s);

    await closeWindow(viewer);
    await expect.poll(() => inPage('document.body.innerText'), PATIENT).toContain('Don’t save');
    const ended = once(viewer.app.process(), 'exit');
    await inPage("setTimeout(() => document.querySelector('dialog .aside').click())");
    expect(await ended).toEqual([0, null]);
    expect(isRunning(pid)).toBe(false);
  });
});
