import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { fixture } from '../import/imported';
import { lacks, ROOT } from '../support/needs';
import { start } from '../support/weft';

const NOBODY = 65534;

describe.skipIf(lacks('root, to stand in for sudo', process.geteuid?.() === 0))(
  'under sudo',
  () => {
    // A copy that any user can run, without Electron, so that the viewer is the browser below.
    const cwd = mkdtempSync(join(tmpdir(), 'weft-sudo-'));
    afterAll(() => rmSync(cwd, { recursive: true }));
    const [node, cli] = [join(cwd, 'node'), join(cwd, 'dist', 'cli.cjs')];

    test('the viewer runs as the caller, even on a trace that only root may read', async () => {
      chmodSync(cwd, 0o777);
      cpSync(join(ROOT, 'dist'), join(cwd, 'dist'), { recursive: true });
      cpSync(process.execPath, node);
      writeFileSync(join(cwd, 'private.json'), fixture('flows'), { mode: 0o600 });
      writeFileSync(join(cwd, 'browser'), '#!/bin/sh\necho "$(id -u):$(id -G)" >> users\n', {
        mode: 0o755,
      });
      const env = {
        PATH: process.env.PATH,
        SUDO_UID: String(NOBODY),
        SUDO_GID: String(NOBODY),
        DISPLAY: ':none',
        BROWSER: join(cwd, 'browser'),
      };
      const users = () => readFileSync(join(cwd, 'users'), 'utf8');
      const commands = [
        ['open', 'private.json'],
        ['record', '--open', '-o', 'a.weft', '--', node, '-e', '1'],
      ];
      for (const [at, args] of commands.entries()) {
        const run = start([node, cli, ...args], { cwd, env });
        try {
          await run.printed(/the viewer is at/);
          await expect
            .poll(users, { timeout: 20_000 })
            .toBe(`${NOBODY}:${NOBODY}\n`.repeat(at + 1));
        } finally {
          run.child.kill('SIGTERM');
        }
        expect((await run.finished).status).toBe(0);
      }
    });
  },
);
