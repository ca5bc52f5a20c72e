/** What the desktop app is started with: files, an environment, and the settings of its installers. */
import { EventEmitter } from 'node:events';
import { getConfig, validateConfiguration } from 'app-builder-lib/out/util/config/config';
import { DebugLogger } from 'builder-util';
import type { App } from 'electron';
import { expect, test } from 'vitest';
import { restoreEnvironment } from '../../main/desktop/environment';
import { HELD_NODE_OPTIONS } from '../../main/desktop/handshake';
import { gatherOpenings, openingOf } from '../../main/desktop/openings';
import type { Opening } from '../../main/host/window-host';
import { ROOT } from '../support/needs';

test.each([
  ['a.weft', '/home/a.weft'],
  ['12:30.weft', '/home/12:30.weft'],
  ['file:///my%20runs/%C3%A9.weft', '/my runs/é.weft'],
  ['file:/runs/a.weft', '/runs/a.weft'],
  ['file://server/a.weft', 'file://server/a.weft'],
  ['smb://server/a.weft', 'smb://server/a.weft'],
])('the argument %s is the file %s', (argument, path) => {
  expect(openingOf(['weft-app', '--switch', argument], '/home').paths).toEqual([path]);
});

test('files named while the app starts share its first window, and later ones get their own', async () => {
  const app = new EventEmitter();
  const openAll = gatherOpenings(app as App, { paths: ['/a'] });
  let prevented = 0;
  const event = { preventDefault: () => prevented++ };
  app.emit('open-file', event, '/b');
  app.emit('second-instance', event, ['weft-app', 'c', 'a'], '/');
  const opened: Opening[] = [];
  await openAll(async (opening) => void opened.push(opening));
  app.emit('open-file', event, '/d');
  app.emit('second-instance', event, ['weft-app'], '/');
  expect(opened.map(({ paths }) => paths)).toEqual([['/a', '/b', '/c'], ['/d'], []]);
  expect(prevented).toBe(2);
});

test("recorded commands get the user's NODE_OPTIONS, and nothing of an AppImage's folders", () => {
  const image = { APPIMAGE: '/home/weft.AppImage', APPDIR: '/tmp/.mount' };
  const env = {
    ...image,
    [HELD_NODE_OPTIONS]: '--use-openssl-ca',
    PATH: '/tmp/.mount:/tmp/.mount/usr/sbin:/tmp/.mounted:/usr/bin',
    LD_LIBRARY_PATH: '/tmp/.mount/usr/lib',
  };
  restoreEnvironment(env);
  expect(env).toStrictEqual({
    ...image,
    NODE_OPTIONS: '--use-openssl-ca',
    PATH: '/tmp/.mounted:/usr/bin',
  });
});

test("the installers' settings fit electron-builder's schema, and each system opens .weft", async () => {
  const config = await getConfig(ROOT, 'electron-builder.yml', null);
  await validateConfiguration(config, new DebugLogger(false));
  for (const system of [config.linux, config.mac, config.win]) {
    expect(system?.fileAssociations).toMatchObject([{ ext: 'weft' }]);
  }
  const misspelt = { ...config, nsis: { perMachin: true } } as typeof config;
  await expect(validateConfiguration(misspelt, new DebugLogger(false))).rejects.toThrow(
    'configuration.nsis',
  );
});
