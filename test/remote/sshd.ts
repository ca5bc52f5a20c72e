/** A real sshd on loopback, with keys and settings of its own, and an ssh that knows only it. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { tryPort } from '../../main/attach/portable/ports';
import { lacks, onPath } from '../support/needs';
import { CLI, scratch, start, type Started } from '../support/weft';

const SSHD = ['/usr/sbin/sshd'].find(existsSync);
const SSH = onPath('ssh');
export const lacksSshd = lacks('sshd and ssh', process.platform === 'linux' && SSHD && SSH);

export const GREETING = 'Welcome to the far side';
const RUN_WEFT = `exec '${process.execPath}' '${CLI}' "$@"`;

/** The files in the home of each host. `bin` is on its PATH. */
const HOSTS: Record<string, Record<string, string>> = {
  web: {
    'bin/weft': RUN_WEFT,
    '.bashrc': `echo '${GREETING}'; printf '\\033[1mWEFT\\000\\377 and no end of line'`,
  },
  pip: { '.local/bin/weft': RUN_WEFT },
  nvm: { 'nvm/weft': RUN_WEFT, '.profile': `echo '${GREETING}'; PATH="$HOME/nvm:$PATH"` },
  bare: { '.profile': 'PATH="$HOME/bin"' },
  // What the first release says.
  old: { 'bin/weft': `echo "weft: unknown command '$1'" >&2; exit 2` },
  stranger: {},
};

export function writeScript(path: string, text: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  return path;
}

export interface FarSide {
  /** For the Weft on the near side. */
  readonly env: NodeJS.ProcessEnv;
  /** The id of the latest ssh. */
  sshPid(): number;
}

/** Starts it for the tests of one file. */
export function useSshd(): FarSide {
  const folder = scratch();
  const at = (...names: string[]): string => join(folder, ...names);
  const newKey = (name: string): string => {
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', at(name)]);
    return readFileSync(at(`${name}.pub`), 'utf8');
  };
  let server: Started | undefined;

  beforeAll(async () => {
    const port = await tryPort(0);
    const allowed = Object.entries(HOSTS).map(([host, files]) => {
      for (const [name, text] of Object.entries(files)) writeScript(at(host, name), text);
      const variables = [
        `HOME=${at(host)}`,
        `PATH=${at(host, 'bin')}:/usr/bin:/bin`,
        `TMPDIR=${folder}`,
      ];
      const line = `${variables.map((each) => `environment="${each}"`)} ${newKey(`${host}.key`)}`;
      return host === 'stranger' ? '' : line;
    });
    writeFileSync(at('authorized'), allowed.join(''));
    writeFileSync(at('known'), `[127.0.0.1]:${port} ${newKey('host.key')}`);
    writeFileSync(
      at('sshd_config'),
      `ListenAddress 127.0.0.1:${port}\nHostKey ${at('host.key')}\nPidFile none
       AuthorizedKeysFile ${at('authorized')}\nStrictModes no\nPermitUserEnvironment yes
       PasswordAuthentication no\nKbdInteractiveAuthentication no\nUsePAM no\n`,
    );
    writeFileSync(
      at('ssh_config'),
      `${Object.keys(HOSTS)
        .map((host) => `Host ${host}\nIdentityFile ${at(`${host}.key`)}\n`)
        .join('')}
       Host *\nHostName 127.0.0.1\nPort ${port}\nIdentitiesOnly yes\nIdentityAgent none
       UserKnownHostsFile ${at('known')}\nKexAlgorithms curve25519-sha256\nControlPath ${at('%n.shared')}
       RequestTTY force\n`,
    );
    // ssh finds its settings by the password database, whatever HOME says.
    writeScript(
      at('near', 'ssh'),
      `echo $$ > '${at('ssh.pid')}'; exec '${SSH}' -F '${at('ssh_config')}' "$@"`,
    );
    // As root, sshd insists on this empty folder, which its service would make.
    if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true });
    server = start([SSHD!, '-D', '-e', '-f', at('sshd_config')]);
    await server.printed(/Server listening/);
  });
  afterAll(() => void server?.child.kill());

  return {
    env: { ...process.env, PATH: `${at('near')}:${process.env.PATH}`, XDG_CONFIG_HOME: at('near') },
    sshPid: () => Number(readFileSync(at('ssh.pid'), 'utf8')),
  };
}
