/** Source lines and the Attach dialog, for a program on another machine. */
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { call } from '../app/fixtures';
import { button, lane, using, violations, wholeRecording } from '../app/steps';
import { program, run, SERVICES, traceFile } from '../attach/support';
import { findChromium, lacks } from '../support/needs';
import { openInChromium, serve } from '../support/viewer';
import { CLI, scratch, weft } from '../support/weft';
import { lacksSshd, useSshd, writeScript } from './sshd';

describe.skipIf(lacksSshd)('a window', () => {
  const { env, sshPid } = useSshd();
  const near = { PATH: env.PATH, XDG_CONFIG_HOME: env.XDG_CONFIG_HOME };

  async function opened(file: string, settings: NodeJS.ProcessEnv, cwd: string) {
    const { url, stop } = await serve([file], { env: settings, cwd });
    onTestFinished(stop);
    await call(url, 'rememberFile', (await call(url, 'start')).files[0].url);
    return url;
  }

  test('reads source from there, under the same checks', async () => {
    // Over there, the same folder holds other files than it does here.
    const [here, there, file] = [scratch(), scratch(), traceFile()];
    const [app, link, unnamed] = ['app.cjs', 'link.js', 'unnamed.js'].map((name) =>
      join(here, name),
    );
    const code = `setTimeout(function far() {}, 5);\nrequire('vm').runInThisContext('setTimeout(function odd() {}, 5)', ${JSON.stringify(link)});`;
    writeFileSync(app, 'the local file');
    writeFileSync(join(there, 'app.cjs'), code);
    writeFileSync(join(there, 'unnamed.js'), 'unnamed');
    mkdirSync(join(there, 'keys'));
    writeFileSync(join(there, 'keys', 'id'), 'secret');
    symlinkSync('keys/id', join(there, 'link.js'));
    const enter = writeScript(
      join(scratch(), 'enter'),
      `mount --bind '${there}' '${here}' && exec "$@"`,
    );
    const flags = [`--via=unshare -Urm ${enter}`, `--remote-weft='${process.execPath}' '${CLI}'`];
    await weft(['record', ...flags, '-o', file, process.execPath, app], { env });

    const url = await opened(file, near, here);
    expect(await call(url, 'readSource', app, 1)).toMatchObject({
      lines: code.split('\n'),
      place: expect.stringContaining('unshare'),
    });
    await expect(call(url, 'readSource', link, 1)).rejects.toThrow('not source code');
    await expect(call(url, 'readSource', unnamed, 1)).rejects.toThrow('not on this machine');
    await expect(call(url, 'openInEditor', app, 1)).rejects.toThrow("out of your editor's reach");

    // For somebody who was only given the trace, it calls nothing.
    const strangers = await opened(file, {}, here);
    expect((await call(strangers, 'readSource', app, 1)).lines).toEqual(['the local file']);
  });

  test.skipIf(lacks('Chromium', findChromium()))(
    'attaches on a host, and shows it live',
    async () => {
      const { pid } = await run(SERVICES.node);
      const { page } = await using(openInChromium([], { env: near }));
      const connect = async (host: string) => {
        await page.getByRole('combobox', { name: 'Host' }).fill(host);
        await page.keyboard.press('Enter');
      };
      await button(page, /^Attach to a process/).click();
      await connect('bare');
      await page
        .getByRole('alert')
        .getByText(/^Found no Weft on bare; copy the tarball/)
        .waitFor();
      await connect('web');
      await page.getByRole('searchbox').fill(`${pid} service.cjs`);
      await page.getByRole('radio', { name: new RegExp(`^${pid} `), checked: true }).waitFor();
      expect(await violations(page)).toEqual([]);
      await page.keyboard.press('Enter');
      await lane(page, 'heartbeat').waitFor();
      await page.getByText(`node service.cjs (pid ${pid} on web)`).waitFor();
      const source = await call(page.url(), 'readSource', program('service.cjs'), 1);
      expect(source.place).toBe('on web');
      await button(page, 'Stop').click();
      await wholeRecording(page);
      expect(await page.getByRole('alert').count()).toBe(0);

      const { id } = await call(page.url(), 'attach', pid, { children: false, host: 'web' });
      process.kill(sshPid(), 'SIGKILL');
      await expect
        .poll(() => call(page.url(), 'recordingStatus', id), { timeout: 40_000 })
        .toMatchObject({ ended: true, file: {}, problem: expect.stringContaining('was lost') });
    },
  );
});
